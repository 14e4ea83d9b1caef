<?xml version="1.0" encoding="UTF-8"?>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="paletted" band="1" opacity="1" alphaBand="-1">
      <colorPalette>
        <paletteEntry value="0" color="#e4e4e4" alpha="255" label="little limits it" />
        <paletteEntry value="1" color="#bcd7ee" alpha="255" label="cold: egg survival" />
        <paletteEntry value="2" color="#fde08a" alpha="255" label="heat: egg survival" />
        <paletteEntry value="3" color="#73aad3" alpha="255" label="cold: larva survival" />
        <paletteEntry value="4" color="#f4a74b" alpha="255" label="heat: larva survival" />
        <paletteEntry value="5" color="#3870a3" alpha="255" label="cold: pupa survival" />
        <paletteEntry value="6" color="#c96220" alpha="255" label="heat: pupa survival" />
        <paletteEntry value="7" color="#0b2a5c" alpha="255" label="cold: fecundity" />
        <paletteEntry value="8" color="#7a1208" alpha="255" label="heat: fecundity" />
      </colorPalette>
    </rasterrenderer>
  </pipe>
</qgis>
