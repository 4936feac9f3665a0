## Creating and editing a stream

streams-none = No streams yet. Create one for each meter, then upload its readings or type them in.
streams-by-program = A program creates one with your secret key:
stream-new = Create stream
stream-settings = Settings
stream-edit = Stream settings
stream-name-example = Electricity at home
field-description = Description
field-timezone = Time zone
stream-zone-hint = The meter's own. Days and months follow it, and so do a file's times.
stream-zone-hint-edit = The times of stored readings will be shown in the new zone, so some may move to another day.
field-fields = Values
stream-values-lead = Say what each number in a reading is. You can leave this empty: uploading a file fills it in.
stream-values-lead-edit = A name must be spelled as in the readings. Changing or clearing it here neither renames nor deletes them.
value-name = Name of the value
value-name-example = Electricity
field-kind = What it is
value-unit = Unit
value-unit-example = kWh
value-add = Add a value
kind-counter = Meter reading
kind-amount = Amount used
kind-gauge = Current level
kind-hint-counter = the number on the meter, which only grows. Consumption is the difference between readings.
kind-hint-amount = what was used in one interval, such as an hour. Consumption is their sum.
kind-hint-gauge = power, voltage or temperature at one moment. It has a mean, but no total.
stream-private-hint = Only your team, your secret and restricted keys, and apps that you connect can read it.
stream-public-hint = Anybody who has your publishable key can read it. Readings show when people are at home.
delete-stream-title = Delete this stream?
delete-stream-text = All its readings are deleted with it. This cannot be undone, so download them first if you may need them.
delete-stream-button = Delete stream
error-value-unnamed = Give each value a name.
error-value-twice = Two values are named “{ $name }”. Give them different names.

## A stream's page

# The twelve names, parted by spaces.
months = January February March April May June July August September October November December
months-in-dates = Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec
stream-empty = No readings yet. Upload the file that your utility gives you, or type a reading in.
records-none = A program sends one like this, and it appears here at once:
chart-waiting = Waiting for new readings
consumption = Consumption
by-day = By day
by-month = By month
field-from = From
field-to = To
range-show = Show
range-clear = Clear the dates
range-cut = That is more than one page shows. Choose a shorter range for the rest, or download it.
range-empty = There are no readings in this range.
consumption-undeclared = These values have means but no totals. If one of them is a meter reading or an amount used, say so in the stream's settings.
bar-total = Total
bar-no-data = no data
mark-estimated = estimated
mark-reset = counter reset
mark-glitch = a reading not counted
mark-partial = part of the period
legend-estimated = Estimated from the readings before and after
legend-reset = The counter started again from a lower reading
totals-as-table = The figures as a table
download-totals = Download totals
download-readings = Download readings
doubts-title = Check these readings
doubt-glitch = It does not fit between its neighbours and looks mistyped. Totals skip it.
doubt-reset = It is lower than the one before. Unless the meter was replaced, one of the two is wrong.
doubt-jump = It is far above what the earlier readings suggest, and may be mistyped. Totals count it.
error-page-date = Enter a date from 1970 to 2100, such as 2024-01-25.
error-page-range = The range ends before it starts.

## Readings

readings = Readings
readings-count = Readings
readings-lead = Newest first, in the stream's time zone.
readings-lead-range = Only those of the chosen dates, here and in the download.
readings-cut = Only the first values have a column here. A download has them all.
reading-draft = Draft
reading-new = Add a reading
reading-edit = Correct a reading
reading-correct = Correct
reading-actions = Actions
reading-neighbours = The readings around it
reading-needs-values = First say what the stream's values are, in its settings.
field-time = Time
field-values = Values
delete-reading-title = Delete this reading?
delete-reading-text = All values at this time are deleted, and the totals are worked out again. This cannot be undone.
delete-reading-button = Delete reading
error-reading-empty = Enter at least one value.
error-reading-exists = There already is a reading for this time. Correct that one, or choose another time.
error-page-time = Enter a date and a time, such as 2024-01-25 10:30.
error-page-future = That time has not come yet. Check the date.
error-page-skipped-hour = There was no such time in the stream's zone, because clocks were put forward.
error-typed-number = “{ $text }” is not a number. Write it like 12580.5, without a unit.
error-typed-thousands = “{ $text }” could be thousands or a fraction. Leave the comma out, or use a decimal point.

## The headings of downloaded totals

heading-stream = stream
heading-label = label
heading-start = start
heading-end = end
heading-count = count
heading-min = min
heading-max = max
heading-mean = mean
heading-total = total

## Uploading a file

upload-title = Upload a file
upload-file = File with readings
upload-hint = CSV or xlsx, up to 64 MiB, just as your utility gives it. You see how it is read before anything is stored.
upload-needs-script = Uploading a file needs JavaScript.
upload-sending = Sending the file…
upload-reading = Reading the file…
upload-storing = Storing the readings…
upload-failed = The file did not get through, or the answer was lost. Choose it again. Sending it twice does no harm.
upload-proxy-size = A proxy in front of this server refuses a file of this size. Split the file, or ask the server's operator to raise the limit.
upload-ask-sheet = Which sheet has the readings?
upload-ask-time_column = Which column gives a reading its time?
upload-ask-date_order = How are the dates written?
upload-ask-decimal = How are fractions written?
upload-ask-time_marks = When was the meter read?
answer-end = At the end of each month
answer-start = At the start of each month
answer-dmy = Day first: 02/03 is March 2
answer-mdy = Month first: 02/03 is February 3
answer-ymd = Year first: 24/02/03 is February 3, 2024
answer-comma = With a comma: 1,234 is a little over one, and 1.234 is over a thousand
answer-point = With a point: 1.234 is a little over one, and 1,234 is over a thousand
upload-encoding = Encoding
upload-encoding-found = Automatic
upload-encoding-is = Found: { $name }
upload-encoding-hint = Change it if the letters look wrong.
upload-time-marks = A row's time is
upload-time-start = the start of its interval
upload-time-end = the end of its interval
upload-columns = Columns
upload-columns-lead = Check what each column is. The totals depend on it.
upload-skip = Leave it out
upload-preview = How the file is read
upload-preview-lead = Its first and last readings. The times are from the column “{ $name }”.
upload-row = Row
upload-created = New readings
upload-duplicates = Already in the stream
upload-replaced = With other values than stored
upload-corrected = Corrected
upload-skipped = Rows without a reading
upload-warnings = Worth a look
upload-replace = Replace the stored readings with the file's
upload-replace-hint = Other values are already stored for some of these times. The file can be imported only if it may change them.
upload-nothing-new = The stream already has all of these readings.
upload-import = Import the readings
upload-done = The readings are stored.
upload-see = See the consumption
upload-other-guess = The column “{ $header }” looks like { $kind ->
        [counter] a meter reading, which only grows
        [amount] an amount used in each interval
       *[gauge] a current level
    }, but will not be counted as that. Check what it is.
upload-other-unit = The column “{ $header }” is in { $unit }, but its value is in { $other }. Numbers are stored as they are, and not converted.
upload-only-rises = The column “{ $header }” only rises. If it is the number on the meter, choose “Meter reading”, or its numbers will be added up.
upload-new-value = “{ $name }” will be a new value, and the file has nothing for “{ $other }”. If they are the same meter, give the column that name.
error-upload-no-column = Choose at least one column to import.
error-upload-other-kind = The stream already has “{ $name }”, of another kind or in another unit. Give this column another name, or change that value in the stream's settings.

## What an import says on a page, where there are no parameters

import-ask-encoding-on-page = The file's encoding is unclear. Choose it above.
import-ask-sheet-on-page = The workbook has more than one sheet that may hold them.
import-ask-time-column-on-page = More than one column has dates, and they differ.
import-ask-date-order-on-page = “{ $cell }” in row { $row } can be read as more than one date.
import-ask-decimal-on-page = “{ $cell }” in row { $row } can be read as thousands or as a fraction.
import-no-header-on-page = The table has several columns of numbers and no header row. Add a row that names them.
import-many-in-row-on-page = Row { $row } has more than { $max } values. Remove the columns that you do not need.
import-skipped-hour-on-page = Row { $row }: there was no “{ $cell }” in { $zone }, because clocks were put forward. Check the stream's time zone, and whether a row's time is the end of its interval.
import-maybe-ends-on-page = The times seem to be the ends of intervals. If they are, choose that above, or each day's last interval counts for the next day.
import-conflict-on-page = Row { $row }: the stream has got other values for { $time } since the preview, so nothing was stored. Choose the file again.
import-ask-time-marks-on-page = The rows name only months, and this decides which month each total is for.
event-stream-made-public = Stream made public
