"""Tells a file's format, and hands it to that reader."""

from exactzono.io import text
from exactzono.io.contents import LONE, Contents, Options, Wanted, located
from exactzono.io.jsonfile import read_json
from exactzono.io.literal import read_typed


def read_file(path: text.Path, options: Options, wanted: Wanted) -> Contents:
    label = text.label(path)
    with located(label):
        source = text.decode(text.read_bytes(path), options.encoding)
        if source.lstrip().startswith("{"):
            contents = read_json(source)
        else:
            contents = Contents({LONE: lambda: read_typed(text.plain(source), wanted.role)})
    contents.label = label
    return contents
