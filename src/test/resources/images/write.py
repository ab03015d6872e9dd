"""Writes the files beside it with Pillow.

Upright, each is 32 wide and 16 high, and its quarters are red, green, blue and black in reading
order. The files whose names begin with "noise" show what Pillow's bilinear filter gives.
"""

import os

import numpy as np
from PIL import Image

os.chdir(os.path.dirname(os.path.abspath(__file__)))
quarters = np.uint8([[[200, 0, 0], [0, 200, 0]], [[0, 0, 200], [0, 0, 0]]])
upright = Image.fromarray(quarters.repeat(8, 0).repeat(16, 1))
fine = dict(quality=98, subsampling=0)

for name in ("colour.png", "colour.bmp", "colour.gif"):
    upright.save(name)
upright.save("colour.jpg", **fine)
upright.save("colour-progressive.jpg", progressive=True, **fine)
upright.save("colour-named-wrongly.jpg", format="PNG")
upright.convert("CMYK").save("colour-cmyk.jpg", **fine)
upright.quantize(4).save("colour-palette.png", bits=2)

way = Image.Transpose
stored = [way.FLIP_LEFT_RIGHT, way.ROTATE_180, way.FLIP_TOP_BOTTOM, way.TRANSPOSE]
stored += [way.ROTATE_90, way.TRANSVERSE, way.ROTATE_270]
for orientation, turn in enumerate(stored, 2):
    exif = Image.Exif()
    exif[0x0112] = orientation
    upright.transpose(turn).save(f"colour-exif{orientation}.jpg", exif=exif, **fine)
upright.transpose(stored[-1]).save("colour-exif8.png", exif=exif)

grey = upright.convert("L")
grey.save("grey.png")
grey.save("grey.jpg", quality=98)
grey.convert("LA").save("grey-opaque.png")
Image.fromarray(np.uint16(grey) * 257).save("grey-16.png")

# The last quarter is clear, and so shows white.
clear = upright.convert("RGBA")
clear.paste((0, 0, 0, 0), (16, 8, 32, 16))
clear.save("clear.png")
clear.quantize(4).save("clear-palette.png")

noise = Image.fromarray(np.random.default_rng(1).integers(256, size=(13, 23, 3), dtype=np.uint8))
noise.save("noise.png")
noise.resize((7, 20), Image.Resampling.BILINEAR).save("noise-20x7.png")
