## A file that cannot be read

import-empty = The file is empty.
import-size = The file is larger than 64 MiB. Split it, by year for example, and import each part.
import-multipart = Send the file itself as the body, as curl --data-binary @FILE does, and not in a form.
import-not-a-table = This file is neither CSV nor xlsx. Export the readings in one of those two formats. UTF-16 text with no byte-order mark needs encoding=utf-16le or utf-16be.
import-old-workbook = This is an old .xls file, or one with a password. Open it and save it as .xlsx or CSV, without a password.
import-damaged-workbook = This is a zip archive, but no xlsx file that can be read. If it holds a CSV file, unpack it. Otherwise save it again as .xlsx or CSV.
import-unpacked-size = The workbook is too large once unpacked. The limits are 128 MiB in all, 32 MiB of text and 4 MiB of styles. Save it as CSV, or split it.
import-many-sheets = The workbook has more than { $max } sheets. Save the one with the readings as a file of its own.
import-no-table = No table of readings was found in the first 300 rows. Each of its rows needs a date, such as 25.01.2024 or 2024-01-25 10:30, and a number. In CSV they are parted by semicolons, commas, tabs or vertical bars. A date that shows as a number, such as 45316, must be given a date format first.
import-times-across = The table has a column for each time of day. An import needs a row for each time.
import-no-values = The table has dates but no readings.
import-no-header = The table has several columns of numbers and no header row. Add one, or name the columns by their place, as in columns=#2:energy.
import-many-rows = The file has more than { $max } rows. Split it, and import each part.
import-many-values = The file has more than { $max } numbers. Split it, and import each part.
import-stored-size = With their names, the file's values would take more than 512 MiB. Give the columns shorter names, or split the file.
import-no-room = The file does not fit into the plan's { $max } MB of storage, so nothing was stored.

## A row that cannot be read

import-long-row = Row { $row } is longer than 1 MiB. Look for a quotation mark that is not closed.
import-wide-row = Row { $row } has more than { $max } columns.
import-open-quote = A quotation mark in row { $row } is not closed.
import-extra-cells = Row { $row } has more cells than the header. If commas part the cells, a number with a decimal comma needs quotation marks.
import-cut-off = Row { $row }, the last one, has fewer cells than the header, so the file seems to be cut off. Download it again, or remove that row.
import-bad-time = Row { $row }: “{ $cell }” cannot be read as a time. Write it like the other rows, or like 2024-01-25 10:30.
import-no-time = Row { $row } (“{ $cell }”) has no time, but readings follow it. Give it one or remove it. If another table starts there, import each table as a file of its own.
import-no-such-date = Row { $row }: there is no date “{ $cell }” in the order { $order ->
        [dmy] day, month, year
        [mdy] month, day, year
       *[ymd] year, month, day
    }.
import-time-range = Row { $row }: “{ $cell }” is not within the years 1970 to 2100.
import-other-precision = Row { $row }: “{ $cell }” names a longer or shorter period than the rows before it, so one of them may be a total. Remove the totals.
import-moving-offset = Row { $row }: the end of “{ $cell }” changes from row to row, so it is no UTC offset. If it is the interval's end, put spaces around the dash.
import-midnight-above = Two rows above row { $row } (“{ $cell }”), 00:00 seems to mean the end of that day. Write it as 24:00, or sort the rows from oldest to newest.
import-half-day-column = Row { $row }: “{ $cell }” stands apart from its time, in the column “{ $header }”. Put the two in one cell, as in 6:00 PM.
import-clock-as-number = Row { $row }: “{ $cell }” in the column “{ $header }” seems to be a time of day. Write it like 18:30, or rename the column if it is a value.
import-units-column = The column “{ $header }” gives the rows different units, and a value has only one. Convert them, or import each unit's rows as a file of their own.
import-skipped-hour = Row { $row }: there was no “{ $cell }” in { $zone }, because clocks were put forward. Check the stream's time zone, and whether each time is the end of its interval (time_marks=end).
import-time-twice = Rows { $row } and { $other_row } are both for { $time }, and a stream has one record for each time. Leave one row for each, or import the two kinds of row as separate files.
import-not-a-number = Row { $row }: “{ $cell }” in the column “{ $header }” is not a number. Correct it, or leave the cell empty.
import-two-units = Row { $row }: “{ $cell }” has another unit than the rest of the column “{ $header }”.
import-number-size = Row { $row }: “{ $cell }” is beyond ±1e100.
import-many-in-row = Row { $row } has more than { $max } values. Pick the ones that you need with columns.
import-two-decimals = Line { $row }: "{ $cell }" has a decimal comma, but "{ $other_cell }" in line { $other_row } has a decimal point. Use one of the two throughout.
import-conflict = Row { $row }: the stream already has other values for { $time }, so nothing was stored. To correct them with the file's, set replace=true.
import-cannot-merge = Row { $row }: the record for { $time } is too large to take the file's values, so nothing was stored. Correct that record by itself.
import-unfinished = The file was accepted, but not all of it is in the stream yet. The rest follows by itself. Sending the file again does no harm.
import-interrupted = The import was interrupted, and nothing was stored. Send the file again.

## Questions

import-ask-encoding = The file's encoding is unclear. Name it with encoding, such as windows-1251, windows-1252 or utf-8.
import-unknown-encoding = There is no encoding “{ $name }”. Use a name such as windows-1251, windows-1252 or utf-8.
import-ask-sheet = Say which sheet to import, with sheet: { $choices }.
import-ask-time-column = Say which column gives a row its time, with time_column: { $choices }.
import-ask-date-order = Row { $row }: “{ $cell }” can be read as more than one date. Say which order is meant, with date_order: { $choices }.
import-ask-decimal = Row { $row }: “{ $cell }” can be read as thousands or as a fraction. Say which is the decimal mark, with decimal: { $choices }.
import-ask-time-marks = The rows are labelled with months. Say at which end of its month each counter was read, with time_marks: { $choices }.
import-other-decimal = Row { $row }: “{ $cell }” is not a number with the decimal mark that you chose.
import-no-such-column = “{ $name }” in columns is none of the file's headers: { $choices }.
import-name-twice = Two columns would both become the value “{ $name }”. Give them different names.
import-one-interval = With one row, the length of its interval is unknown, so its time cannot be taken as the end.
import-end-with-counters = A counter's reading belongs to its own time, so it cannot move to the start of an interval with the other values. Import the counters' columns separately.
import-month-with-counters = A reading from the end of a month and that month's amount are stored at different times. Import only one of the two kinds at a time.

## Warnings

import-text-column = The column “{ $header }” holds text, and is left out.
import-unnamed-column = Column { $header } has no header, and is left out.
import-identifier-column = The column “{ $header }” seems to hold an identifier rather than readings, and is left out.
import-several-identifiers = The column “{ $header }” has more than one identifier. If the file is about several meters, each needs a file and a stream of its own.
import-row-above = Row { $row } has a date, but stands above the table's header and is left out.
import-undated-rows = Rows without a time, such as totals, are left out: { $count }. The first is row { $row } (“{ $cell }”).
import-short-rows = Rows with fewer cells than the header: { $count }. The first is row { $row }. Check that their values are in the right columns.
import-unclear-hour = Row { $row } lies in an hour that came twice, when clocks went back. It is taken for the first of the two.
import-header-offset = The header “{ $header }” names a time zone, so times without an offset are read as UTC{ $offset }.
import-mentioned-zone = The file mentions { $name }, but its times are read in the stream's zone, { $zone }. If the two differ, add the offset to the time's header, as in “Time (UTC+3)”.
import-unused-clock = The column “{ $header }” has a time of day in too few rows, and is left out. Each reading is taken for midnight.
import-counter-at-start = Each row covers an interval, and a counter's reading is stored at its start. If the meter was read at the end, give the rows only that time.
import-long-amounts = Each amount counts in full for the day and the month in which its interval starts. For true monthly totals from billing periods, import the meter's readings instead.
import-replaces = Rows that differ from stored readings: { $count }. The first is row { $row }, for { $time }.
import-interleaves = The stream already has other readings between the file's first and last. If they are the same readings under other times, as after a change of time zone, amounts will count twice.
import-maybe-ends = The times seem to be the ends of intervals. If they are, say so (time_marks=end), or each day's last interval counts for the next day.
import-gaps = Gaps in the readings: { $count }. The longest is from { $from } to { $to }.
import-future = Row { $row } is for { $time }, which has not come yet.
import-spike = Row { $row }: { $decimal_value } in “{ $header }” looks mistyped, since the reading before is { $decimal_other }. Reports skip it.
import-drop = Row { $row }: the counter “{ $header }” goes down from { $decimal_other } to { $decimal_value }. Unless the meter was replaced, one of the two is wrong.
import-last-jump = Row { $row }: the last reading of “{ $header }” jumps from { $decimal_other } to { $decimal_value }. Check it, since reports count it.
import-outlier = Row { $row }: { $decimal_value } in “{ $header }” is far larger than the rest, of which the largest is { $decimal_other }. Check it.
import-undeclared = “{ $name }” looks like the kind { $kind }, but is not among the stream's fields. Until you declare it there, reports give its mean and no total.
import-overtaken = Records that were written by somebody else during the import, and were left as they are: { $count }.
import-more-warnings = There are more warnings of this kind.
