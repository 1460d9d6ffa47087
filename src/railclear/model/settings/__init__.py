"""Every setting, declared once: see `declaration.py`. `tables.py` lists them all."""
