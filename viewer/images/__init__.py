"""Picture files in and out. No OpenGL.

Start at `image_file.py`, where a file takes its four steps to a `Picture`:

    identify   readers/identify.py   picks a reader by the file's first bytes
    decode     readers/              gives the samples as the file has them
    convert    convert.py            makes them full-scale sRGB with straight alpha, by colour/
    orient     orientation.py        stands them upright, on square pixels

`load.py` has the functions that the rest of ddtview calls, and `save.py` the way back, through writers/.
rotating/ saves a rotation in a picture's own file, and archives/ lists and reads a comic book's pages.
"""
