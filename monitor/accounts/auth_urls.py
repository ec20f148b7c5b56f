"""The django-allauth pages that the site uses, under the names that the library reverses.

Sign-up, email management and the linking of further identities are left out on purpose.
"""

from allauth.account import views as account
from allauth.mfa.base import views as mfa
from allauth.mfa.recovery_codes import views as recovery
from allauth.mfa.totp import views as totp
from csp.decorators import csp_replace
from django.urls import include, path, re_path
from django.views.generic import RedirectView

from monitor.accounts import mail, single_sign_on
from monitor.accounts.views import own

# Browsers hold a form's redirects to form-action too, and single sign-on redirects to the provider's hosts.
sign_in = csp_replace({"form-action": None})(account.login)
forgot_password = account.PasswordResetView.as_view(extra_context={"mail_is_set_up": mail.is_set_up})
to_security = RedirectView.as_view(pattern_name="accounts:security")
to_sign_in = RedirectView.as_view(pattern_name="account_login")

pages = [
    path("login/", sign_in, name="account_login"),
    path("logout/", own.sign_out, name="account_logout"),
    path("inactive/", account.account_inactive, name="account_inactive"),
    path("confirm/", account.reauthenticate, name="account_reauthenticate"),
    path("password/change/", account.password_change, name="account_change_password"),
    path("password/set/", to_security, name="account_set_password"),
    path("password/reset/", forgot_password, name="account_reset_password"),
    path("password/reset/sent/", account.password_reset_done, name="account_reset_password_done"),
    path("password/reset/done/", to_sign_in, name="account_reset_password_from_key_done"),
    re_path(
        r"^password/reset/key/(?P<uidb36>[0-9A-Za-z]+)-(?P<key>.+)/$",
        account.password_reset_from_key,
        name="account_reset_password_from_key",
    ),
    path("totp/", to_security, name="mfa_index"),
    path("totp/code/", mfa.authenticate, name="mfa_authenticate"),
    path("totp/confirm/", mfa.reauthenticate, name="mfa_reauthenticate"),
    path("totp/set-up/", totp.activate_totp, name="mfa_activate_totp"),
    path("totp/remove/", totp.deactivate_totp, name="mfa_deactivate_totp"),
    path("recovery-codes/", recovery.view_recovery_codes, name="mfa_view_recovery_codes"),
    path("recovery-codes/new/", recovery.generate_recovery_codes, name="mfa_generate_recovery_codes"),
    path("oidc/<slug:provider_id>/login/", single_sign_on.start, name="openid_connect_login"),
    path("oidc/<slug:provider_id>/callback/", single_sign_on.finish, name="openid_connect_callback"),
]

urlpatterns = [path("accounts/", include(pages))]
