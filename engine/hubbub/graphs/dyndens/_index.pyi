# Used only from Cython: see _index.pxd.
