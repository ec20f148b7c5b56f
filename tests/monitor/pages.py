"""Fill in a page's form as a browser would, hidden fields and all."""

from html.parser import HTMLParser


class _Forms(HTMLParser):
    def __init__(self):
        super().__init__()
        self.forms, self.select = [], None

    def handle_starttag(self, tag, attributes):
        given = dict(attributes)
        if tag == "form":
            self.forms.append({})
        elif tag == "select":
            self.select = self.forms[-1].setdefault(given["name"], [])
        elif tag == "option" and "selected" in given:
            self.select.append(given["value"])
        elif tag in ("input", "textarea", "button") and "name" in given and "disabled" not in given:
            values = self.forms[-1].setdefault(given["name"], [])
            if given.get("type") in ("checkbox", "radio"):
                values += [given.get("value", "on")] if "checked" in given else []
            elif tag != "button":
                values.append(given.get("value") or "")


def form_on(response, having):
    """What the page's form with that field would send, untouched."""
    parser = _Forms()
    parser.feed(response.text)
    return next(form for form in parser.forms if having in form)
