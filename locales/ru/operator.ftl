## The brand
support = Поддержка
forgot-ask-support = Этот сайт не отправляет писем. Попросите службу поддержки задать вам новый пароль.

## Without the meter-data API. A page shows each of these in place of the message that it is named after.
error-token-switched-off = Сервер больше не принимает ключи и токены этого вида. Используйте секретный или ограниченный ключ.
roll-text-without-meters = Вы получите новый ключ. Всё, что ещё работает со старым, получит отказ. Отменить это нельзя.
revoke-key-text-without-meters = Ключ сразу перестанет работать. Отменить это нельзя.
delete-app-text-without-meters = Все его токены сразу перестанут действовать во всех подключённых аккаунтах. Отменить это нельзя.
delete-account-text-without-meters = Ключи и приложения аккаунта будут удалены навсегда, как и профили участников, у которых нет других аккаунтов.
role-may-viewer-without-meters = Видит статистику и журналы, может давать приложениям доступ на чтение.
role-may-developer-without-meters = Также управляет ключами и приложениями.
remove-shown-without-meters = Этот человек видел или задал то, что перечислено ниже, и это продолжит работать. На следующей странице со всем этим можно разобраться.

## Editing and rolling restricted keys
edit-key = Изменить
edit-key-lead = останется прежним. Изменения сразу вступят в силу везде.
roll-title-restricted = Сменить этот ключ?
replaced-works-until = Заменён новым ключом. Работает до
create-first-key = Создать ключ
event-key-edited = Ключ изменён
error-time-past = Время в { $param } должно быть в будущем.
error-key-past-expiry = Срок действия этого ключа истёк. Создайте новый.
error-edit-standard-key = Изменить можно только ограниченный ключ.
error-edit-ended-key = Этот ключ заменён или отозван, поэтому изменить его нельзя.
error-token-parent-narrowed = У ключа, создавшего этот токен, больше нет права reports:read.

## Plans and limits
limits = Лимиты
limit-requests = Запросов в этом месяце
limit-viewer-requests = Запросов с публичным ключом и токенами подписчиков
limit-storage = Хранилище, МБ
limit-rate = Предел запросов в секунду на все ключи и приложения
limit-reached = Лимит исчерпан
limits-reset = Лимит запросов обновится
used-of = { $used } из { $limit }
route-getUsage = Принятые и отклонённые запросы по дням или по ключам
error-quota-exceeded = Месячная квота запросов по тарифу ({ $max }) исчерпана. Дождитесь следующего месяца по UTC или смените тариф.
error-plan-rate = Предел тарифа, общий для всех ключей и токенов аккаунта, — { $limit } в секунду. Подождите и повторите запрос.
error-storage-full = Место в хранилище по тарифу ({ $max } МБ) закончилось. Удалите поток или неработающий вебхук либо смените тариф.
error-usage-too-old = Статистика по дням хранится { $max } дней, а { $param } указывает на более раннюю дату.
error-no-owner = У этого аккаунта нет владельца.

## The operator's API
error-token-is-admin-key = Это ключ администратора, он открывает только /admin/v1. Используйте ключ аккаунта.
error-not-admin-key = Это не ключ администратора этого сервера. Создайте его командой admin-key create.
error-admin-key-revoked = Этот ключ администратора отозван. Создайте другой командой admin-key create.
error-admin-key-read-only = Этот ключ администратора даёт доступ только на чтение.
error-external-id-taken = Такой external_id уже есть у другого аккаунта.
event-account-updated = Аккаунт изменён
event-account-deleted = Аккаунт удалён
event-admin-key-created = Создан ключ администратора
event-admin-key-revoked = Отозван ключ администратора
route-createAccount = Создать аккаунт без пользователя
route-listAccounts = Список аккаунтов от старых к новым или поиск по внешнему идентификатору
route-findAccount = Получить аккаунт
route-updateAccount = Изменить или отключить аккаунт
route-deleteAccount = Удалить аккаунт со всеми данными
route-createKey = Создать ограниченный ключ
route-listKeys = Все ключи аккаунта, от новых к старым
route-getKey = Получить ключ
route-updateKey = Изменить ограниченный ключ
route-revokeKey = Отозвать ограниченный ключ или досрочно отключить заменённый
route-rollKey = Сменить ключ
route-createInvitation = Пригласить участника
route-listMembers = Список участников аккаунта
route-removeMember = Исключить участника и отозвать выданные им разрешения
route-listEvents = События безопасности всех аккаунтов, от старых к новым. Сохраняйте последний непустой next_cursor

## Importing keys
event-keys-imported = Импортированы ключи
route-importKeys = Импортировать до 10 000 ключей другой системы: все или ни одного
error-token-short = Сервер не выдавал такого ключа или токена: в любом из них не меньше { $min } символов.
error-import-no-rows = Файл пуст.
error-import-not-array = Тело запроса должно быть JSON-массивом строк.
error-import-binary = Это не текстовый файл. Распакуйте его или сохраните таблицу как CSV в UTF-8.
error-import-size = В файле больше 4 ГиБ названий. Импортируйте его по частям.
error-import-json = Файл должен быть JSON-массивом объектов или содержать по объекту в строке, в кодировке UTF-8: см. строку { $line }, позицию { $column }.
error-import-header = Первая строка файла должна быть заголовком со столбцами external_id (ваш идентификатор клиента), scopes и key или sha256. Столбец external_id не найден.
error-import-encoding = Строка { $row } не в кодировке UTF-8. Сохраните файл как CSV в UTF-8.
error-import-column = Строка { $row }: столбец { $column } неизвестен и может означать, что ключ не должен работать. Переименуйте или удалите его. Допустимые столбцы: { $choices }.
error-import-twice = Строка { $row }: { $field } указано дважды.
error-import-cells = Строка { $row } не совпадает с заголовком: ячеек { $found }, а названных столбцов { $expected }. Ячейку с разделителем внутри нужно взять в кавычки.
error-import-line-break = Строка { $row }: в ячейке есть перенос строки или не закрыта кавычка.
error-import-type = Строка { $row }: { $field } должно быть текстом.
error-import-empty = Строка { $row }: { $field } отсутствует или пусто.
error-import-text = Строка { $row }: в { $field } должно быть не больше { $max } символов и не должно быть управляющих.
error-import-key-elsewhere = Строка { $row }: в { $field } записан сам ключ, и он сохранился бы в открытом виде.
error-import-no-key = В строке { $row } нет ни key, ни sha256.
error-import-mismatch = Строка { $row }: sha256 не является хешем key. Оставьте что-то одно.
error-import-not-ascii = Строка { $row }: в ключе есть символы вне печатного ASCII, и его нельзя передать в заголовке.
error-import-key-length = Строка { $row }: в ключе должно быть от { $min } до { $max } символов; более короткий можно подобрать.
error-import-rounded = Строка { $row }: таблица округлила { $field } до числа вида 1.23E+15. Выгрузите столбец заново как текст.
error-import-salted = Строка { $row }: хеш с солью, например bcrypt или Argon2, импортировать нельзя: по нему не найти ключ из запроса. Укажите сам ключ или его обычный SHA-256.
error-import-hash = Строка { $row }: в sha256 должно быть 64 шестнадцатеричные цифры или 43–44 символа base64. Это значение длиной { $length } не подходит.
error-import-scope = Строка { $row }: право { $scope } неизвестно. Добавьте его в файл настроек. Известные права: { $choices }.
error-import-date = Строка { $row }: дату в { $field } не удалось прочитать. Запишите её как 2027-03-31 или 2027-03-31T10:00:00Z.
error-import-date-ambiguous = Строка { $row }: в { $field } непонятно, что стоит первым, день или месяц. Запишите дату как 2027-03-31.
error-import-two-accounts = В строке { $row } тот же ключ, что и в строке { $other }, но для другого аккаунта.
error-import-held = Строка { $row }: этот ключ принадлежит другому аккаунту.
error-import-admin-key = Строка { $row }: это один из ключей администратора сервера.

## Portal sessions
portal-return = Вернуться в { $name }
actor-portal = Посетитель с сайта администратора
notice-portal-ended = Сеанс завершён. Откройте панель заново с сайта, на котором вы входили.
notice-portal-limited = Для этой страницы нужна своя учётная запись, её создают по приглашению. Если её нет, вернитесь на предыдущую страницу.
event-portal-link-created = Доступ с сайта администратора
event-portal-sessions-ended = Доступ с сайта администратора закрыт
route-createPortalSession = Открыть панель аккаунта человеку, вошедшему на вашем сайте
route-endPortalSessions = Завершить сеансы, открытые с вашего сайта, и отменить неиспользованные ссылки
error-portal-link-dead = Ссылка уже использована или создана больше пяти минут назад. Откройте панель заново с сайта, на котором вы входили.
error-portal-disabled = Аккаунт отключён. Сначала включите его.
error-return-url = В return_url нужен полный адрес http или https без пароля.

route-withdrawInvitation = Отозвать приглашение, которое ещё не принято
error-no-open-invitation = У этого адреса нет действующего приглашения в аккаунт.
error-delete-managed = Этот аккаунт создан для вас сервисом, поэтому удалить его может только служба поддержки.
error-account-ambiguous = { $name } — это адрес аккаунта { $one } и внешний идентификатор аккаунта { $other }. Укажите идентификатор аккаунта.
error-no-publishable-key = Пока METER_API выключен, публичного ключа нет.
error-not-key-id = Это не идентификатор ключа: он начинается с key_. Идентификаторы есть в списке ключей аккаунта.
error-unknown-parameter = У этого метода нет такого параметра запроса. Он принимает: { $choices }.
error-unknown-plan-in-use = Аккаунт { $account } на тарифе { $plan }, которого нет в настройках. Укажите файл настроек через --config или добавьте в него тариф.
error-future-month = Этот месяц ещё не начался.
error-import-masked = Строка { $row }: похоже, ключ скрыт или заменён заглушкой. Выгрузите его целиком или его SHA-256. Если это и есть ключ, укажите рядом, в sha256, его SHA-256.
error-import-like-hash = Строка { $row }: ключ похож на SHA-256. Если это хеш, перенесите его в sha256. Если это и есть ключ, укажите рядом, в sha256, его собственный SHA-256.
error-operator-limit = Это ограничение задали за вас, поэтому его можно только ужесточить. Чтобы ослабить его, обратитесь в поддержку.
