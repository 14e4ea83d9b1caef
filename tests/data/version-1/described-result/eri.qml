<?xml version="1.0" encoding="UTF-8"?>
<qgis version="3.22.0" styleCategories="Symbology">
  <pipe>
    <rasterrenderer type="singlebandpseudocolor" band="1" opacity="1" alphaBand="-1">
      <rastershader>
        <colorrampshader colorRampType="DISCRETE" classificationMode="2" clip="0">
          <rampLegendSettings useContinuousLegend="0" />
          <item value="0.20000000298023224" color="#e2e2e2" alpha="255" label="0 to 0.2" />
          <item value="0.4000000059604645" color="#c3d8ea" alpha="255" label="0.2 to 0.4" />
          <item value="0.6000000238418579" color="#8ab2d6" alpha="255" label="0.4 to 0.6" />
          <item value="0.699999988079071" color="#fed976" alpha="255" label="0.6 to 0.7" />
          <item value="0.800000011920929" color="#fd9a3c" alpha="255" label="0.7 to 0.8" />
          <item value="0.8999999761581421" color="#e0481f" alpha="255" label="0.8 to 0.9" />
          <item value="inf" color="#8c0d25" alpha="255" label="0.9 to 1" />
        </colorrampshader>
      </rastershader>
    </rasterrenderer>
  </pipe>
</qgis>
