"""From a source to a finished file: the one path that `render`, `viewer.export` and the window all take.

Start at `export.py`. A `Recipe` says what is wanted, and each page then takes three steps:

    read     reading.py       in the colours that the output can hold, with what its file says about it
    finish   finishing.py     drawn, and its label brought up to date
    save     images/save.py   with the other pages, whole or not at all

`in_place.py` has the extra care for a file that replaces its own source.
"""
