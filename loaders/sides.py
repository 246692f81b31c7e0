"""Side files, which name some points of a metric. They come in the formats that `load` reads."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple

from navspan.errors import InputError
from navspan.loaders import formats, frames
from navspan.loaders.context import LoadContext
from navspan.loaders.formats import FORMATS, Format, geojson, layers
from navspan.loaders.options import Options
from navspan.loaders.tables.dialect import Sheet, split


class SideFile(NamedTuple):
    context: LoadContext
    format: Format
    content: Any  # text, bytes, or the data frame of a layer or of polygons

    @classmethod
    def at(cls, path: Any, encoding: str | None, sheet: str | int | None) -> "SideFile":
        """Open the file at a path, and recognise its format."""
        options = Options.named({"encoding": encoding, "sheet": sheet})
        context = LoadContext(str(path), options, can_skip=False, is_side=True)
        format, content = formats.opened(context)
        if format.has_layers:
            content = layers.side_frame(format.parse(content, context), context)
        elif format is FORMATS["geojson"]:
            polygons = geojson.polygon_frame(content, context)
            content = content if polygons is None else polygons
        return cls(context, format, content)

    @property
    def is_frame(self) -> bool:
        return frames.is_frame(self.content)

    @property
    def is_table(self) -> bool:
        return self.format in (FORMATS["table"], FORMATS["xlsx"])

    def sheet(self, *, strip: bool = True) -> Sheet:
        """Return the content as rows of cells.

        Any text is taken for a table, since ids can look like the start of another format.
        """
        if self.is_frame:
            return frames.sheet_of(self.content, self.context)
        if self.format is FORMATS["xlsx"]:
            from navspan.loaders.formats import xlsx

            return xlsx.sheet(self.content, self.context)
        if not isinstance(self.content, str):
            raise self.context.error("expected a table of ids")
        return split(self.content, self.context, strip=strip)

    @contextmanager
    def doubting_encoding(self) -> Iterator[None]:
        """Add to an error that the encoding was a guess, which may be why an id is unknown."""
        try:
            yield
        except InputError as error:
            if not self.context.guessed_encoding:
                raise
            raise type(error)(f"{error}; the file was read as cp1252 (--encoding)") from None
