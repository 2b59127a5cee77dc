"""Reads a report as a browser would, for tests."""

import base64
from html.parser import HTMLParser
from xml.etree import ElementTree

_EMPTY = ("img", "meta", "link")


class Page(HTMLParser):
    """Also checks that every element is closed, and that nothing would run or be fetched."""

    def __init__(self, text):
        super().__init__()
        self._open = [ElementTree.Element("document")]
        self.feed(text)
        (self.root,) = self._open

    def handle_starttag(self, tag, attrs):
        assert tag != "script"
        assert not any(name.startswith("on") for name, _ in attrs)
        assert all(value.startswith("data:") for name, value in attrs if name in ("src", "href"))
        element = ElementTree.SubElement(self._open[-1], tag, dict(attrs))
        self._open += [element] * (tag not in _EMPTY)

    def handle_endtag(self, tag):
        assert self._open.pop().tag == tag

    def handle_data(self, data):
        ElementTree.SubElement(self._open[-1], "words").text = data

    def find(self, path):
        return self.root.findall(f".//{path}")

    def texts(self, path):
        return ["".join(element.itertext()) for element in self.find(path)]

    @property
    def facts(self):
        return dict(zip(self.texts("dt"), self.texts("dd"), strict=True))

    @property
    def answer(self):
        """It must follow the title."""
        _, first, *_ = self.find("body")[0]
        assert first.get("class") == "answer"
        return "".join(first.itertext())

    @property
    def command(self):
        (command,) = self.texts("pre[@class='command']")
        return command

    @property
    def charts(self):
        return [image.get("alt") for image in self.find("img")]

    def chart(self, caption):
        """The words in the first chart whose description starts so."""
        image = next(i for i in self.find("img") if i.get("alt").startswith(caption))
        return svg_words(base64.b64decode(image.get("src").partition(",")[2]))


def svg_words(data):
    root = ElementTree.fromstring(data)
    assert root.find(".//{*}script") is None
    return [text.text for text in root.iterfind(".//{*}text")]
