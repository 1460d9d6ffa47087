"""What the German EBO rules differently: the pantograph (annex 3), its nominal outline (1) and spacing (4)."""
