# OpenID Connect and open clients
consent-service = Только для сервиса
error-resource-unknown = Ресурса { $resource } нет. Укажите адрес API или сервиса так, как он записан в его метаданных.
error-resource-several = Токен выдаётся для одного ресурса. Запросите каждый отдельно.
error-resource-not-granted = Согласие дано не для этого ресурса. Укажите его в новом запросе авторизации.
error-resource-gone = Согласие дано для { $resource }, а хаб этот сервис больше не обслуживает.
error-token-for-service = Этот токен выдан для { $url } и действует только там.
error-token-needs-audience = Этот сервис принимает только токены, выданные для него. Запросите токен с параметром resource={ $url }.
scope-openid = Узнавать вас по идентификаторам пользователя и аккаунта
scope-profile = Видеть ваше имя и название аккаунта
scope-email = Видеть ваш адрес электронной почты
scope-offline_access = Сохранять доступ, когда вас нет в сети
consent-sign-in-title = Вход в { $name }
error-scope-identity-alone = Укажите право доступа к API. Для openid, profile и email нужно согласие пользователя, а для двух последних — ещё и openid.
notice-sign-in-again = Приложение просит войти заново.
error-prompt-none = prompt=none нельзя сочетать с другими значениями.
error-max-age = max_age должен быть целым числом секунд.
error-request-object = Объекты запроса не поддерживаются. Передайте сами параметры.
error-request-size = Параметры запроса могут занимать не больше { $max } байт.
error-login-required = Сначала нужно войти, а приложение просило не показывать страниц.
error-login-other-user = Приложение ожидает не того пользователя, который сейчас вошёл.
error-consent-required = Сначала нужно дать согласие, а приложение просило не показывать страниц.
error-id-token-hint = В id_token_hint нужен ID-токен, который этот хаб выдал этому приложению.
field-logout_uri = Адреса возврата после выхода
logout-uri-hint = Необязательно, для OpenID Connect. По одному на строке.
roll-secret-overlap = Старый секрет перестанет работать
old-secret-until = Старый секрет действует до
old-secret-end = Отключить сейчас
error-app-has-no-secret = У этого приложения нет секрета.
logout-title = Выйти?
logout-text = Приложение просит завершить ваш сеанс и здесь. Подключённые приложения останутся подключены.
logout-stay = Остаться
logout-fault = Вернуть вас в приложение не получится.
logged-out-title = Вы вышли
logged-out-return = Приложение предлагает вернуться по этому адресу.
error-logout-redirect = Приложение не зарегистрировало этот post_logout_redirect_uri.
