## A person's accounts

accounts-title = Ваши аккаунты
accounts-lead = У каждого аккаунта свои ключи, данные и команда.
accounts-none = Вы не состоите ни в одном аккаунте. Попросите владельца прислать приглашение.
account-current = Текущий
account-switch = Перейти
account-switch-link = Сменить аккаунт
account-new = Ещё один аккаунт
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
notice-sessions-ended = Готово. Там придётся войти заново.
event-sessions-ended = Другие сеансы завершены
