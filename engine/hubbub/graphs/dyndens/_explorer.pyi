# Used only from Cython: see _explorer.pxd.
