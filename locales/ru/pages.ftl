## Everywhere

other-language = English
skip = Перейти к содержимому
menu = Меню
settings = Настройки
docs = Документация
sign-out = Выйти
save = Сохранить
cancel = Отмена
delete = Удалить
continue = Продолжить
copy = Скопировать
copied = Скопировано
older = Более ранние
never = Никогда
optional = необязательно
created = Создан
last-used = Последний запрос
status = Состояние
to-dashboard = Перейти в панель
error-title = Не получилось
not-found-title = Не найдено
request-id = Идентификатор запроса
shown-once = Скопируйте сейчас: больше мы его не покажем, у нас хранится только хеш.

## Field labels, which also stand for the field in an error

field-name = Название
field-email = Электронная почта
field-password = Пароль
field-current_password = Текущий пароль
field-new_password = Новый пароль
field-code = Код
field-scope = Права доступа
field-expires_in = Срок действия
field-allow_ip = Разрешённые IP-адреса
field-allow_origin = Разрешённые сайты
field-rate_limit = Запросов в секунду
field-redirect_uri = Адреса возврата
field-user_code = Код с устройства
field-overlap = Старый ключ перестанет работать

## Notices

notice-saved = Сохранено.
notice-deleted = Удалено.
notice-key-rolled = Ключ заменён.
notice-key-revoked = Ключ отозван и больше не работает.
notice-already-rolled = Замена уже выполнена раньше, поэтому ничего не изменилось.
notice-disconnected = Приложение отключено, его токены больше не работают.
notice-password-changed = Пароль изменён, остальные сеансы завершены.
notice-password-reset = Пароль изменён. Войдите и проверьте, что все ключи и подключённые приложения ваши.
notice-reset-sent = Если аккаунт с таким адресом есть, мы отправили на него ссылку.
notice-confirmation-sent = Мы отправили ссылку на вашу почту.
notice-account-deleted = Аккаунт и его данные удалены.
notice-resent = Доставка снова поставлена в очередь.

## Signing in

sign-in = Войти
sign-in-title = Вход в аккаунт
sign-up = Зарегистрироваться
sign-up-title = Регистрация
sign-up-lead = API-ключи будут готовы на следующей странице.
sign-up-name = Имя или компания
no-account = Впервые здесь?
have-account = Уже есть аккаунт?
password-hint = Не короче 8 символов.
code-title = Введите код
code-hint = Шесть цифр из приложения-аутентификатора или один из резервных кодов.
back-to-sign-in = Вернуться ко входу
forgot-link = Забыли пароль?
forgot-title = Сброс пароля
forgot-lead = Мы пришлём ссылку, она действует один час.
forgot-button = Отправить ссылку
forgot-no-mail = Этот сервер не отправляет писем. Попросите администратора задать вам новый пароль командой:
reset-title = Придумайте новый пароль
confirm-email-title = Подтвердите адрес
confirm-email-text = Подтверждайте, только если вы сами создали этот аккаунт.
confirm-email-button = Подтвердить
email-confirmed-title = Адрес подтверждён
email-confirmed-text = Спасибо! Эту страницу можно закрыть.
mail-reset-subject = Сброс пароля в { $brand }
mail-reset-body = Откройте ссылку в течение часа, чтобы задать новый пароль. Если вы этого не просили, просто удалите письмо.
mail-confirm-subject = Подтвердите адрес в { $brand }
mail-confirm-body = Откройте ссылку в течение суток, чтобы подтвердить адрес. Если вы не регистрировались, просто удалите письмо.

## API keys

keys-title = API-ключи
keys-lead = С помощью ключей ваши программы обращаются к API. Заменённый или отозванный ключ перестаёт работать сразу и везде.
key-secret = Секретный ключ
key-publishable = Публичный ключ
key-restricted = Ограниченный ключ
secret-key-lead = Полный доступ к API аккаунта. Храните его только на сервере.
publishable-key-lead = Его можно вставлять в веб-страницы. Он даёт доступ только на чтение, без закрытых потоков и черновиков.
secret-hidden = Потеряли? Показать его снова нельзя: смените ключ и получите новый.
public-streams =
    { $count ->
        [one] С этим ключом любой может читать { $count } поток
        [few] С этим ключом любой может читать { $count } потока
       *[many] С этим ключом любой может читать { $count } потоков
    }
origins-hint = По одному в строке, например https://shop.example.com. Если список пуст, разрешены все сайты.
origins-any = любые
roll-key = Сменить ключ
retiring-until = Старый ключ работает до
end-now = Отключить сейчас
try-title = Сделайте первый запрос
restricted-title = Ограниченные ключи
restricted-lead = Давайте каждому сервису только нужные ему права.
restricted-new = Создать ограниченный ключ
restricted-ready = Ваш новый ограниченный ключ
restricted-none = Ограниченных ключей пока нет.
key = Ключ
expires = Истекает
expired = Истёк
per-second = /с
revoke = Отозвать
revoked-title = Отозванные ключи
revoked-lead = Если с ключом недавно обращались к API, значит, где-то он ещё используется.
revoked-at = Отозван
last-tried = Последняя попытка
roll-title-secret = Сменить секретный ключ?
roll-title-publishable = Сменить публичный ключ?
roll-text = Вы получите новый ключ. Запросы со старым будут отклоняться, а его трансляции закроются. Отменить это нельзя.
overlap-0 = Сразу
overlap-3600 = Через 1 час
overlap-86400 = Через 24 часа
overlap-259200 = Через 3 дня
overlap-604800 = Через 7 дней
roll-webhooks = Эти вебхуки создал или менял этот либо прежний ключ. Если он утёк, какой-то из них мог добавить злоумышленник. Если старый ключ отключается сразу, они приостанавливаются, а их события ждут, пока вы не возобновите или не удалите каждый.
roll-keep-webhooks = Все они наши: не приостанавливать
revoke-key-title = Отозвать ключ?
revoke-key-text = Ключ сразу перестанет работать. Если он ограниченный, выключатся его вебхуки; если заменённый — созданные им после замены. Остальные вебхуки, которые он создал или менял, приостановятся, пока вы их не возобновите. Отменить это нельзя.
revoke-key-button = Отозвать ключ
lifetime-86400 = 1 день
lifetime-604800 = 7 дней
lifetime-2592000 = 30 дней
lifetime-7776000 = 90 дней
lifetime-31536000 = 1 год
lifetime-none = Бессрочно
ips-hint = По одному адресу или сети в строке, IPv4 или IPv6. Если список пуст, разрешены все.

## Scopes, in plain words

scope-streams-read = Видеть ваши потоки и их настройки
scope-streams-write = Создавать, изменять и удалять ваши потоки
scope-reports-read = Читать ваши показания и отчёты, в том числе в реальном времени
scope-reports-write = Добавлять, исправлять и публиковать показания
scope-webhooks-read = Видеть вебхуки и их доставки
scope-webhooks-write = Создавать, изменять и удалять вебхуки
scope-account-read = Видеть ваше имя, почту, использование API, начисления и неудавшиеся запросы

## OAuth apps

apps-title = Приложения OAuth
apps-lead = Ваши приложения, которые работают от имени других аккаунтов с их согласия.
apps-none = Вы ещё не зарегистрировали ни одного приложения.
app-new = Зарегистрировать приложение
app-type = Тип
app-public = Публичное
app-confidential = Конфиденциальное
client-id = ID клиента
client-secret = Секрет клиента
app-name-hint = Его увидят на странице согласия.
redirect-hint = По одному в строке. Совпадение проверяется точно; у 127.0.0.1 и [::1] порт может быть любым.
app-options = Параметры
app-public-option = Публичное приложение
app-public-hint = Работает на устройствах пользователей, поэтому не получает секрета и обязано использовать PKCE. Потом это не изменить.
app-rotate-option = Менять токен обновления
app-rotate-hint = При каждом обновлении выдаётся новый, и приложение должно его сохранить. У публичных включено всегда.
app-credentials-option = Разрешить client credentials
app-credentials-hint = По одному лишь секрету приложение сможет работать от имени вашего аккаунта.
app-device-option = Разрешить вход по коду устройства
app-device-hint = Для устройств и консольных программ без браузера.
roll-secret-title = Сменить секрет клиента?
roll-secret-text = Аккаунты, подключившие приложение, останутся подключены. Если отключить старый секрет сразу, перестанут работать и токены, выданные по client credentials.
roll-secret-button = Сменить секрет
delete-app-title = Удалить приложение?
delete-app-text = Все его токены и вебхуки сразу перестанут работать во всех подключённых аккаунтах. Отменить это нельзя.
delete-app-button = Удалить приложение
connected-title = Подключённые приложения
connected-lead = Приложения, которым вы разрешили работать от имени аккаунта.
connected-none = Ни у одного приложения нет доступа к аккаунту.
connected-at = Подключено
disconnect = Отключить

## Consent

consent-title = «{ $name }» запрашивает доступ к вашему аккаунту
consent-author = Разработчик: { $name }. Мы не проверяли, кто это.
consent-account = Аккаунт
consent-switch = Сменить
consent-scopes = Приложение сможет
consent-returns = Вы вернётесь на
consent-device-warning = Разрешайте, только если видите этот код на своём устройстве. Если код или ссылку вам прислали, откажите.
consent-later = Отключить его можно в любой момент: Настройки → Подключённые приложения.
faulty-request-title = Запрос приложения «{ $name }» нельзя принять
faulty-request-text = Никакие данные не переданы. Возвращайтесь в приложение, только если доверяете этому адресу:
faulty-request-return = Вернуться в приложение
allow = Разрешить
deny = Отказать
device-title = Подключение устройства
device-allowed-title = Устройство подключено
device-allowed-text = Можно закрыть эту страницу и вернуться к устройству.
device-denied-title = В доступе отказано
device-denied-text = Устройство не получило доступа к вашему аккаунту.

## Account

account-title = Аккаунт
account-lead = Ваш профиль и вход в аккаунт.
profile = Профиль
email-confirmed = Подтверждена
email-unconfirmed = Не подтверждена
email-resend = Отправить ссылку для подтверждения
change-password = Сменить пароль
change-password-lead = Остальные сеансы завершатся. API-ключи продолжат работать.
two-factor = Двухфакторный вход
two-factor-lead = При каждом входе нужен код из приложения-аутентификатора.
two-factor-on = Включить
two-factor-scan = Отсканируйте код приложением-аутентификатором или введите ключ вручную.
two-factor-qr = QR-код для приложения-аутентификатора
two-factor-code-hint = Шесть цифр, которые сейчас показывает приложение.
two-factor-off-title = Выключить двухфакторный вход?
two-factor-off-text = Для входа будет достаточно пароля, а резервные коды перестанут действовать.
two-factor-off-button = Выключить
recovery-title = Сохраните резервные коды
recovery-lead = Каждый позволит войти один раз, если вы потеряете телефон. Больше мы их не покажем.
recovery-left =
    { $count ->
        [one] Включён, остался { $count } резервный код
        [few] Включён, осталось { $count } резервных кода
       *[many] Включён, осталось { $count } резервных кодов
    }
delete-account-title = Удалить аккаунт?
delete-account-text = Его ключи, приложения, потоки, записи и вебхуки будут удалены безвозвратно, как и профили участников, у которых нет других аккаунтов.
delete-account-button = Удалить аккаунт

## Security log

log-title = Журнал безопасности
log-lead = Входы и все изменения в доступе к аккаунту.
time = Время
event = Событие
address = Адрес
actor = Кто
actor-user = Пользователь
actor-operator = Администратор
actor-credential = Приложение или ключ
actor-system = Система
actor-visitor = Неизвестно
role-viewer = Наблюдатель
role-developer = Разработчик
role-owner = Владелец
command-line = Командная строка
event-account-created = Аккаунт создан
event-account-disabled = Аккаунт отключён
event-account-enabled = Аккаунт включён
event-scopes-changed = Права изменены
event-plan-changed = Тариф изменён
event-signed-in = Выполнен вход
event-code-refused = Пароль верный, но код второго фактора неверный
event-password-changed = Пароль изменён
event-password-reset = Пароль сброшен
event-email-confirmed = Почта подтверждена
event-totp-enabled = Двухфакторный вход включён
event-totp-disabled = Двухфакторный вход выключен
event-recovery-code-used = Использован резервный код
event-key-created = Ключ создан
event-key-rolled = Ключ заменён
event-key-revoked = Ключ отозван
event-key-restricted = Изменён список разрешённых сайтов
event-app-created = Приложение зарегистрировано
event-app-updated = Приложение изменено
event-app-secret-rolled = Секрет клиента заменён
event-app-deleted = Приложение удалено
event-consent-given = Дано согласие
event-app-disconnected = Приложение отключено
event-grant-revoked = Приложение отказалось от доступа
event-code-reused = Код авторизации использован повторно, доступ отозван
event-refresh-token-reused = Токен обновления использован повторно, доступ отозван

## Streams

streams-title = Потоки
streams-lead = Поток — это показания одного счётчика или объекта.
timezone = Часовой пояс
visibility = Доступ
stream-private = Закрытый
stream-public = Открытый
chart-title = Последние показания
chart-live = В реальном времени
chart-offline = Подключаемся…
day = День
records = Записи
measure-gauge = среднее
measure-amount = всего
measure-counter = расход

## Webhooks

webhooks-title = Вебхуки
webhooks-lead = Мы отправляем запрос на ваш сервер, когда меняются потоки и записи.
webhooks-none = Вебхуков пока нет. Добавьте первый здесь или с помощью секретного ключа:
events = События
webhook-enabled = Включён
webhook-disabled = Выключен
webhook-by-app = Создан приложением
enable = Включить
disable = Выключить
deliveries-title = Доставки
deliveries-lead = Неудачные доставки повторяются около трёх суток. История хранится 30 дней.
deliveries-none = Пока ничего не отправлено. Здесь появятся события, на которые подписан вебхук, например после такого запроса:
delivery-pending = В очереди
delivery-delivered = Доставлено
delivery-failed = Не доставлено
failure-timeout = Нет ответа
failure-connection_failed = Не удалось соединиться
failure-target_not_allowed = Адрес не является общедоступным
attempts = Попытки
next-attempt = Следующая попытка
resend = Повторить
delete-webhook-title = Удалить вебхук?
delete-webhook-text = Вместе с ним исчезнут история и неотправленные события.
delete-webhook-button = Удалить вебхук

## Usage

usage-title = Использование API
usage-lead = Итоги за календарный месяц по UTC.
usage-none = Пока ничего не учтено. Любой запрос появится здесь:
requests = Запросы
publishable-requests = Запросы с публичным ключом
not-charged = Не оплачиваются
amount = Начислено
plan = Тариф
plan-fee = Абонентская плата
plan-included-requests = Включено запросов
plan-included-records = Включено записей
plan-price-requests = За миллион запросов сверх включённых
plan-price-records = За миллион записей сверх включённых
plan-free = Этот тариф бесплатный.
history = По месяцам
month = Месяц

## Route reference

reference-title = Методы API
reference-scope = Право доступа
reference-any = любой ключ или токен
reference-parameters = Параметры
reference-body = Тело запроса
reference-reply = Ответ
route-listStreams = Список потоков, сначала новые
route-createStream = Создать поток
route-getStream = Получить поток
route-updateStream = Изменить поток
route-deleteStream = Удалить поток и его записи
route-listRecords = Записи потока по времени
route-createRecords = Сохранить запись или пакет: всё или ничего
route-importRecords = Загрузить таблицу
route-getRecord = Получить запись
route-updateRecord = Исправить запись
route-deleteRecord = Удалить запись
route-publishRecord = Опубликовать черновик
route-listReports = Отчёты потока по местным дням или месяцам
route-getReport = Получить отчёт
route-createSubscriberToken = Создать временный токен для трансляций
route-followStream = Получать опубликованные записи как Server-Sent Events
route-listWebhooks = Список вебхуков
route-createWebhook = Создать вебхук
route-deleteWebhook = Удалить вебхук
route-listDeliveries = Доставки вебхука, сначала новые
route-getAccount = Получить аккаунт
route-getBilling = Использование API и начисления за текущий месяц
route-whoami = Сведения о текущем ключе или токене
route-check = Проверить ключ или токен для обратного прокси
