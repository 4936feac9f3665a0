## Credentials

error-missing-token = Передайте ключ или токен в заголовке Authorization: Bearer …
error-token-not-ascii = В заголовке Authorization есть символы не из ASCII. Скопируйте ключ заново, обычным текстом.
error-token-no-bearer = Заголовок Authorization должен начинаться со слова Bearer и пробела.
error-token-bearer-twice = Слово Bearer повторяется в заголовке Authorization. Уберите лишнее.
error-token-quoted = Ключ или токен заключён в кавычки или скобки. Уберите их.
error-token-empty = После слова Bearer ничего нет. Возможно, переменная с ключом пуста.
error-token-checksum = Контрольная сумма ключа не сходится: он обрезан или в нём опечатка. Скопируйте его заново.
error-token-is-refresh = Это токен обновления. Обменяйте его на токен доступа через /oauth/token.
error-token-is-client-secret = Это секрет приложения. Получите с его помощью токен доступа через /oauth/token.
error-token-unknown = Этот ключ или токен выдан не здесь. Проверьте его и адрес сервера.
error-token-foreign = У токена другой издатель или получатель. Получите новый.
error-token-revoked = Токен отозван. Авторизуйте приложение заново.
error-token-expired = Срок действия токена истёк. Обновите его или получите новый.
error-token-twice = В запросе несколько ключей или токенов. Оставьте один.
error-token-in-query = В адресе можно передавать только токен подписчика. Для остальных есть заголовок Authorization.
error-key-revoked = Ключ сменён или отозван. Возьмите действующий в панели: Настройки → API-ключи.
error-key-expired = Срок действия ключа истёк. Создайте новый в панели: Настройки → API-ключи.
error-account-disabled = Аккаунт отключён. Обратитесь к администратору сервера.
error-ip-not-allowed = Ключ нельзя использовать с адреса { $address }. Отправьте запрос с разрешённого адреса.
error-origin-not-allowed = Ключ нельзя использовать на сайте { $origin }. Добавьте сайт в список разрешённых.
error-origin-missing = Ключ работает только на разрешённых сайтах, а в запросе нет заголовка Origin.
error-rate-limited = Превышен лимит запросов в секунду: { $limit }. Подождите и повторите.
error-limit-requests = Одновременно выполняется не больше { $max } ваших запросов, и этот слишком долго ждал очереди. Отправляйте меньше запросов одновременно.
error-limit-replies = Непрочитанные ответы могут занимать не больше { $mebibytes } МиБ. Дочитайте предыдущие и повторите запрос.

## Scopes

error-scope-lacking = Нужно право { $scope }. Используйте ключ или токен, у которого оно есть.
error-scope-publishable = Нужно право { $scope }, а у публичного ключа его не бывает. Отправьте запрос с сервера, с секретным ключом.
error-scope-subscriber = Нужно право { $scope }. Токен подписчика открывает только живую ленту.
error-gateway-publishable = Этому сервису нужно право { $scope }, и публичные ключи он не принимает.
error-scope-missing = Укажите хотя бы одно право доступа.
error-scope-unknown = Права { $scope } не существует.
error-scope-commas = Права { $scope } не существует. Разделяйте права пробелами, а не запятыми.
error-scope-not-held = У аккаунта нет права { $scope }. Его может выдать администратор сервера.
error-scope-not-granted = Право { $scope } не входит в выданное разрешение.
error-scope-for-everyone = Право { $scope } есть у всех аккаунтов, у одного его забрать нельзя.

## Requests

error-no-route = По этому адресу ничего нет.
error-method = Этот адрес не принимает такой HTTP-метод.
error-headers-size = Заголовки больше 32 КиБ.
error-header-encoding = Заголовок { $param } записан не в UTF-8.
error-json-size = Тело запроса больше 8 МиБ. Отправьте его частями.
error-public-body-size = С публичным ключом тело запроса не может быть больше 64 КиБ.
error-form-size = Форма больше 64 КиБ.
error-body-timeout = Тело запроса передавалось слишком медленно. Повторите запрос.
error-body-broken = Тело запроса оборвалось. Повторите запрос.
error-body-compression = Сжатое тело запроса повреждено или обрывается. Отправьте его заново.
error-body-empty = Тело запроса пустое. Отправьте JSON.
error-body-utf16 = Похоже, тело запроса в UTF-16 или UTF-32. Отправьте его в UTF-8.
error-body-not-utf8 = Тело запроса не в UTF-8 (см. байт { $offset }). Если оно сжато, укажите это в Content-Encoding.
error-body-not-object = Тело запроса должно быть объектом JSON.
error-json-syntax = Ошибка в JSON: строка { $line }, столбец { $column }.
error-json-depth = Вложенность JSON превышает предел: { $max }.
error-json-items = В массиве или объекте больше { $max } элементов: это предел для одного запроса. Отправьте данные частями.
error-idempotency-key = Длина Idempotency-Key — от 1 до { $max } символов.
error-idempotency-mismatch = Этот Idempotency-Key уже использован для другого запроса. Возьмите новый.

## Fields

error-required = Не указано поле «{ $param }».
error-empty = Поле «{ $param }» не должно быть пустым.
error-repeated = Поле «{ $param }» указано несколько раз.
error-malformed = Поле «{ $param }» записано неверно.
error-unknown-field = Поля «{ $param }» не существует. Есть поля: { $choices }.
error-choice = Допустимые значения поля «{ $param }»: { $choices }.
error-type-string = Поле «{ $param }» должно быть строкой.
error-type-boolean = Поле «{ $param }» должно быть true или false.
error-type-array = Поле «{ $param }» должно быть массивом.
error-type-object = Поле «{ $param }» должно быть объектом JSON.
error-type-number = Поле «{ $param }» должно быть числом.
error-type-integer = Поле «{ $param }» должно быть целым числом.
error-number-size = Значение «{ $param }» должно быть от -1e100 до 1e100.
error-out-of-range = Значение «{ $param }» должно быть от { $min } до { $max }.
error-too-long = Поле «{ $param }» длиннее { $max } символов.
error-too-many = В поле «{ $param }» больше { $max } элементов.
error-control-characters = В поле «{ $param }» не должно быть управляющих символов.
error-key-name = Имя «{ $name }» в поле «{ $param }» должно быть непустым, не длиннее { $max } символов и без управляющих символов.
error-cursor = Курсор не от этого списка. Передайте next_cursor без изменений.
error-time = Поле «{ $param }» должно быть временем по RFC 3339 со смещением, например 2026-03-27T10:00:00Z.
error-time-range = Время в поле «{ $param }» должно быть в пределах 1970–2100 годов.
error-range-reversed = Период кончается раньше, чем начинается: from не может быть позже to.
error-label = Поле «{ $param }» должно быть меткой вида { $example }.
error-timezone = Часовой пояс { $zone } неизвестен. Укажите имя из базы IANA, например Europe/Moscow.
error-metadata-size = Поле metadata больше 16 КиБ.
error-metadata-unreadable = В поле metadata слишком большое число или неверная последовательность \u.
error-network = { $value } — не IP-адрес и не сеть вида 203.0.113.0/24.
error-origin = { $value } — не адрес сайта вида https://shop.example.com, без пути.

## Objects

error-no-account = Такого аккаунта нет.
error-no-such-email = Нет аккаунта с адресом { $email }.
error-no-key = Такого ключа нет.
error-no-app = Такого приложения нет.
error-no-stream = Такого потока нет, или он вам недоступен.
error-no-record = Такой записи нет, или она вам недоступна.
error-no-report = Такого отчёта нет, или он вам недоступен.
error-no-webhook = Такого вебхука нет, или он вам недоступен.
error-limit-streams = В аккаунте может быть не больше { $max } потоков. Сначала удалите ненужный.
error-limit-keys = В аккаунте может быть не больше { $max } ограниченных ключей. Сначала отзовите ненужный.
error-limit-overlaps = Число прежних ключей, которые ещё действуют, ограничено: { $max }. Отзовите часть из них или смените ключ без переходного периода.
error-limit-apps = В аккаунте может быть не больше { $max } приложений. Сначала удалите ненужное.
error-limit-changes = Число таких изменений в час для одного аккаунта ограничено: { $max }. Повторите попытку позже.
error-limit-grants = Число разрешений, выданных приложениям, ограничено: { $max }. Сначала отключите какое-нибудь приложение в настройках.
error-limit-webhooks = В аккаунте может быть не больше { $max } вебхуков. Сначала удалите ненужный.
error-limit-feeds-visitor = Число живых лент с одного адреса ограничено: { $max }. Сначала закройте одну из них.
error-limit-feeds-viewers = Число живых лент у зрителей аккаунта на одном сервере ограничено: { $max }. Повторите попытку позже.
error-limit-feeds-account = Число живых лент аккаунта на одном сервере ограничено: { $max }. Сначала закройте одну из них.
error-limit-feeds-node = На этом сервере нет места для новых живых лент: всего он держит не больше { $max }. Повторите позже.
error-already-rolled = Смена уже выполнена.
error-revoke-standard-key = У аккаунта всегда есть секретный и публичный ключи. Этот ключ можно только сменить.
error-record-conflict = В потоке уже есть запись на { $time } с другими значениями ({ $param }). Ничего не сохранено. Исправить ту запись можно через PATCH.
error-record-time-fixed = Время записи изменить нельзя. Создайте новую запись с нужным временем.
error-record-unpublish = Опубликованную запись нельзя вернуть в черновики.
error-report-size = Ответ получится слишком большим. Сузьте период с помощью from и to.
error-webhook-url = В поле url нужен полный адрес http или https.
error-webhook-userinfo = В адресе не должно быть логина и пароля. Вместо них проверяйте подпись.
error-webhook-not-public = Адрес должен начинаться с https и вести на общедоступный сервер.
error-webhook-disabled = Вебхук выключен. Сначала включите его.

## Signing in

error-sign-in = Неверная почта или пароль.
error-email = Введите адрес почты вида name@example.com.
error-email-taken = Аккаунт с такой почтой уже есть.
error-password-length = Длина пароля — от { $min } до { $max } символов.
error-password-wrong = Текущий пароль неверен.
error-code-wrong = Код неверен или уже использован.
error-totp-already-on = Двухфакторный вход уже включён.
error-signup-closed = Регистрация закрыта. Попросите администратора создать вам аккаунт.
error-throttled = Слишком много попыток. Повторите через { $minutes } мин.
error-role = Ваша роль в аккаунте этого не позволяет. Обратитесь к его владельцу.
error-form-expired = Форма или сеанс устарели. Вернитесь назад, обновите страницу и повторите.
error-form-pending = Эта форма уже отправлена, но ответа ещё нет. Обновите страницу и проверьте, сработала ли она.
error-cross-site = Форма отправлена с другого сайта и поэтому отклонена. Если этот хаб работает у вас за прокси, укажите в AUTH_URL адрес, который показывает браузер.
error-link-dead = Ссылка устарела или уже использована. Запросите новую.

## OAuth

error-client = Неизвестный client_id или неверный client_secret. Публичное приложение секрет не передаёт.
error-client-twice = Передайте данные приложения либо в заголовке Basic, либо в теле запроса.
error-not-a-form = Передайте параметры в теле запроса в формате application/x-www-form-urlencoded.
error-grant-type = grant_type должен быть authorization_code, refresh_token, client_credentials или URN кода устройства.
error-grant-not-allowed = Приложению не разрешён способ { $grant }. Владелец может включить его в настройках приложения.
error-response-type = response_type должен быть равен code.
error-authorize-client = Приложение, которое вас сюда направило, нам неизвестно. Сообщите разработчику, что client_id неверен.
error-authorize-redirect = Приложение просит вернуть вас на незарегистрированный адрес, поэтому мы остановились. Сообщите разработчику, что redirect_uri не совпадает.
error-access-denied = Владелец аккаунта отклонил запрос.
error-pkce-required = Нужен code_challenge: публичные приложения обязаны использовать PKCE, и метод без него не указывают.
error-pkce-challenge = code_challenge должен быть хешем SHA-256 в base64url длиной 43 символа.
error-pkce-method = code_challenge_method должен быть равен S256.
error-pkce-verifier = code_verifier не соответствует code_challenge из запроса авторизации, или передан только один из них.
error-code-unknown = Код неизвестен или выдан другому приложению.
error-code-expired = Коду больше 60 секунд. Начните авторизацию заново.
error-code-reused = Код уже использован, поэтому выданные по нему токены отозваны.
error-code-redirect = redirect_uri должен совпадать с адресом из запроса авторизации и оставаться зарегистрированным.
error-refresh-unknown = Токен обновления неизвестен, истёк, отозван или выдан другому приложению.
error-refresh-reused = Этот токен обновления уже заменён новым, поэтому разрешение отозвано. Авторизуйте приложение заново.
error-introspect-public = Для интроспекции нужен секрет, а у публичного приложения его нет.
error-user-code = Код неверен или устарел. Сверьте его с устройством.
error-device-code-unknown = Код устройства неизвестен или уже использован.
error-device-code-expired = Код устройства устарел. Начните заново.
error-authorization-pending = Ответа пока нет. Продолжайте опрос.
error-slow-down = Опрос слишком частый. Увеличьте интервал на 5 секунд.
error-redirect-none = Укажите хотя бы один адрес возврата.
error-redirect-malformed = Адрес возврата { $uri } должен быть полным, в ASCII, без пробелов и масок.
error-redirect-extras = В адресе возврата не должно быть фрагмента (#), логина и пароля.
error-redirect-reserved = В адресе возврата не должно быть параметра { $name }: его добавляет наш ответ.
error-redirect-scheme = Адрес возврата { $uri } должен быть https, http на локальной машине или со своей схемой вида com.example.app:/cb.
error-public-client-credentials = У публичного приложения нет секрета, поэтому client credentials ему недоступны.

## The hub itself

error-internal = У нас произошёл сбой. Повторите запрос, а если не поможет, сообщите администратору его идентификатор.
error-unavailable = База данных недоступна, и проверить запрос не удалось. Повторите чуть позже.
error-disk-full = На диске сервера нет места, ничего не сохранено. Повторите, когда администратор освободит место.
error-contended = Помешало другое изменение, ничего не сохранено. Повторите запрос.
error-unstorable = База данных этого хаба не в UTF-8 и не может сохранить один из этих символов. Уберите его или попросите администратора преобразовать базу.
error-backlog = Ваши предыдущие запросы ещё ждут базу данных. Отправляйте меньше запросов одновременно и повторите попытку.
error-busy = Сервер перегружен. Повторите через несколько секунд.
