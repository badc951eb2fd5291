# Used only from Cython: see _tables.pxd.
