from django import template

from monitor.dashboard import cells

register = template.Library()

for cell in (cells.why, cells.rate, cells.trust, cells.score, cells.due, cells.sparkline):
    register.filter(f"{cell.__name__}_cell", cell)
