"""What an editor shows of `load` is what `load` takes."""

import re
from dataclasses import fields
from typing import Literal, Unpack, get_args, get_origin

import pytest

import navspan
from navspan.loaders.options import LoadKeywords, Options

NAMES = [option.name for option in fields(Options)]


def test_the_keywords_of_load_are_the_fields_of_options():
    assert navspan.load.__annotations__["options"] == Unpack[LoadKeywords]
    assert list(LoadKeywords.__annotations__) == NAMES


def test_the_docstring_of_load_describes_each_option():
    options = navspan.load.__doc__.partition("options:")[2].partition("Returns:")[0]
    assert re.findall(r"^ +(\w+): \w", options, re.MULTILINE) == NAMES


def test_the_choices_of_a_keyword_are_those_of_its_option():
    for option in fields(Options):
        for member in get_args(LoadKeywords.__annotations__[option.name]):
            if get_origin(member) is Literal:
                assert get_args(member) == option.metadata["choices"]


def test_an_unknown_keyword_is_an_input_error():
    with pytest.raises(navspan.InputError, match="there is no option 'colour'"):
        navspan.load("absent.csv", colour="red")
