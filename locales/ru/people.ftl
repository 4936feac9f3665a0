## A person's accounts

accounts-title = Ваши аккаунты
accounts-lead = У каждого аккаунта свои ключи, данные и команда.
accounts-none = Вы не состоите ни в одном аккаунте. Попросите владельца прислать приглашение.
account-current = Текущий
account-switch = Перейти
account-switch-link = Сменить аккаунт
account-new = Новый аккаунт
account-new-lead = Вы станете его владельцем. Ключи будут на следующей странице.
account-create = Создать аккаунт
account-settings = Этот аккаунт
consent-user = Вы вошли как
delete-user-title = Удалить ваш профиль?
delete-user-text = Ваш адрес, пароль, ключи входа и привязанные провайдеры будут удалены безвозвратно.
delete-user-button = Удалить мой профиль
second-factor-needed-title = Этот аккаунт требует второй фактор
second-factor-needed-text = Владельцы требуют, чтобы все участники входили с приложением-аутентификатором или ключом входа.
second-factor-set-up = Настроить

## Proving oneself again

proof-title = Подтвердите, что это вы
proof-lead = Для этого действия нужно подтверждение. Следующие десять минут спрашивать не будем.
proof-other-ways = Подтвердить другим способом
no-password-lead = У вас нет пароля: вы входите другими способами.
set-password = Задать пароль
new-codes-title = Заменить резервные коды?
new-codes-text = Вы получите десять новых кодов, а старые перестанут действовать.
new-codes-button = Новые резервные коды
event-recovery-codes-replaced = Резервные коды заменены

## Sessions

sessions-title = Сеансы
sessions-lead = Браузеры, в которых выполнен вход.
sessions-end-all = Завершить остальные
session-end = Завершить
session-current = Этот браузер
session-unknown = Неизвестный браузер
method-password = Пароль
method-password_and_totp = Пароль и код
method-password_and_recovery_code = Пароль и резервный код
method-passkey = Ключ входа
method-provider = Единый вход
method-provider_and_code = Единый вход и код
notice-sessions-ended = Готово. В том браузере придётся войти заново.
event-sessions-ended = Другие сеансы завершены

## Team

team-title = Команда
team-lead = Люди с доступом к этому аккаунту. У каждого свой вход.
members-title = Участники
member-second-factor = есть второй фактор
member-no-second-factor = нет второго фактора
field-role = Роль
role-may-viewer = Видит потоки, отчёты, расход и журналы, может разрешать приложениям чтение.
role-may-developer = Также управляет ключами, приложениями, вебхуками и потоками.
role-may-owner = Также управляет командой, правилами безопасности и самим аккаунтом.
change-role = Изменить роль
change-role-text = При понижении роли отключаются приложения, которые подключил этот человек, и отзываются его приглашения.
hand-over-title = Передать аккаунт?
hand-over-text = Этот человек станет владельцем, а вы — разработчиком. Подключённые вами приложения отключатся.
hand-over-button = Передать права владельца
remove = Удалить
remove-title = Удалить этого человека из команды?
remove-text = Доступ закроется сразу, в том числе для приложений, которые подключил этот человек.
remove-shown = Этот человек видел эти секреты или мог создать эти вебхуки, и они продолжат работать. На следующей странице их можно сменить или отключить.
shown-title = Секреты, которые стоит сменить
shown-lead = Эти ключи, секреты и вебхуки ещё действуют. Их видел или создал участник, который ушёл или стал наблюдателем. Секреты, переданные из рук в руки, здесь не видны.
webhook = Вебхук
leave-title = Покинуть аккаунт?
leave-text = Ваш доступ закроется сразу, как и доступ подключённых вами приложений. Вернуться можно только по новому приглашению.
leave-button = Покинуть аккаунт
rules-title = Правила безопасности
rule-second-factor = Требовать второй фактор от всех участников
rule-second-factor-hint = Тем, у кого нет ни приложения-аутентификатора, ни ключа входа, придётся сначала настроить одно из двух.
notice-removed = Участник удалён, подключённые им приложения больше не работают.
notice-handed-over = Аккаунт передан. Теперь вы в нём разработчик.
notice-left = Вы покинули аккаунт.
event-member-added = Участник добавлен
event-member-removed = Участник удалён
event-member-left = Участник покинул аккаунт
event-role-changed = Роль изменена
event-second-factor-required = Второй фактор стал обязательным
event-second-factor-optional = Второй фактор больше не обязателен

## Invitations

invite-title = Пригласить участника
invite-lead = Ссылка сработает один раз, только для этого адреса и в течение 7 дней.
invite = Пригласить
invited = Приглашение
invited-until = до
withdraw = Отозвать
invitation-ready = Ссылка-приглашение
invitation-mailed = Мы отправляем ссылку и по почте. Эту мы показываем только сейчас; не давайте её никому другому.
invitation-not-mailed = Этот сервер не отправляет писем, поэтому передайте ссылку сами и только этому человеку. Больше мы её не покажем.
invitation-title = Приглашение в аккаунт «{ $name }»
invitation-for = Для кого
invitation-accept = Принять приглашение
invitation-sign-in = Войти и принять
invitation-join = Присоединиться
invitation-other-user = Вы вошли как { $name }, а приглашение выписано на другой адрес.
invitation-claim = Вы здесь не регистрировались? Значит, ваш адрес указал кто-то другой. Присоединитесь как новый пользователь, и адрес станет вашим.
notice-invited = Приглашение готово.
notice-withdrawn = Приглашение отозвано.
notice-joined = Добро пожаловать в команду.
event-member-invited = Отправлено приглашение
event-invitation-withdrawn = Приглашение отозвано
mail-invitation-subject = Вас пригласили в аккаунт SmartElektroHub
mail-invitation-body = Вас приглашают в аккаунт с названием «{ $name }». Чтобы принять приглашение, откройте ссылку в течение 7 дней. Если вы не знаете, кто это, просто удалите письмо.

## Addresses

change-email = Сменить почту
change-email-lead = Мы пришлём ссылку на новый адрес. Он вступит в силу, когда вы её откроете.
change-email-at-once = Этот сервер не отправляет писем, поэтому новый адрес вступит в силу сразу. Проверьте, нет ли в нём опечатки.
new-address-title = Использовать этот адрес?
new-address-text = Вы будете входить с ним, а отправленные раньше ссылки перестанут работать.
new-address-button = Подтвердить
email-claimed-text = Вы не подтвердили адрес, а кто-то другой доказал, что адрес принадлежит ему. Ваши аккаунты не затронуты. Укажите другой адрес.
afresh = Нет: создать нового пользователя
afresh-question = Вы сами здесь регистрировались?
afresh-no = Да: сбросить мой пароль
afresh-hint = Возможно, ваш адрес указал кто-то другой. Вы получите адрес, но не его данные.
notice-email-changed = Адрес изменён.
notice-new-address-sent = Мы отправили ссылку на новый адрес.
event-email-changed = Почта изменена
event-email-claimed = Неподтверждённый адрес участника забрал его владелец
mail-new-address-subject = Подтвердите новый адрес в SmartElektroHub
mail-new-address-body = Откройте ссылку в течение суток, чтобы перейти на этот адрес. Если вы этого не просили, просто удалите письмо.
mail-address-changed-subject = Ваш адрес в SmartElektroHub изменён
mail-address-changed-body = Теперь вы входите как { $email }. Если это сделали не вы, сразу сообщите администратору сервера.

## Passkeys

passkeys-title = Ключи входа
passkeys-lead = Вход по отпечатку, лицу или PIN-коду, без пароля (passkey). Ключ входа считается вторым фактором.
passkey-add = Добавить ключ входа
passkey-use = Использовать ключ входа
passkey-used = Последний вход
passkey-name-hint = Чтобы потом вспомнить, на каком он устройстве.
passkey-failed = Устройство не выдало ключ входа. Действие отменено, ключа на нём нет или он уже добавлен, либо страница открыта не по адресу { $name }.
passkey-needs-script = Для ключей входа нужен JavaScript.
rename = Переименовать
remove-passkey-title = Удалить этот ключ входа?
remove-passkey-text = Он сразу перестанет работать, а другие открытые им сеансы завершатся.
remove-passkey-button = Удалить
remove-password-title = Удалить пароль?
remove-password-text = Входить можно будет только другими способами, а остальные сеансы завершатся. Если адрес подтверждён, задать новый пароль по ссылке из письма будет нельзя.
remove-password-button = Удалить пароль
proof-passkey-only = Один из ваших аккаунтов требует второй фактор, а у вас это ключ входа.
invitation-join-passkey = Присоединиться с ключом входа
notice-passkey-added = Ключ входа добавлен.
event-passkey-added = Добавлен ключ входа
event-passkey-removed = Удалён ключ входа
event-password-removed = Пароль удалён

## Single sign-on

continue-with = Продолжить через { $name }
providers-title = Единый вход
providers-lead = Входите с учётной записью, которая у вас уже есть.
link = Привязать
not-linked = Не привязан
unlink-title = Отвязать этого провайдера?
unlink-text = Входить через него будет нельзя, а другие открытые им сеансы завершатся.
unlink-button = Отвязать
address-taken-title = Этот адрес уже занят
address-taken-text = Если это вы, войдите как обычно и привяжите провайдера в разделе «Настройки → Аккаунт».
address-claim = Продолжить как новый пользователь
notice-linked = Провайдер привязан.
event-provider-linked = Привязан провайдер входа
event-provider-unlinked = Отвязан провайдер входа
