from django import template

from monitor.accounts.idle import sign_in_state

register = template.Library()
register.simple_tag(sign_in_state)
