<?xml version="1.0" encoding="UTF-8"?>
<ElevationModel version="1">
  <DisplayName>ETOPO5 (NOAA)</DisplayName>
  <Service serviceName="FileTileService"><URL>../assets/earth</URL></Service>
  <DatasetName>etopo5</DatasetName>
  <ImageFormat>application/bil16</ImageFormat>
  <FormatSuffix>.bil</FormatSuffix>
  <DataType type="Int16" byteOrder="LittleEndian"/>
  <ExtremeElevations min="-10376" max="7833"/>
  <NumLevels count="4" numEmpty="0"/>
  <TileSize><Dimension width="271" height="271"/></TileSize>
  <TileOrigin><LatLon units="degrees" latitude="-90" longitude="-180"/></TileOrigin>
  <LevelZeroTileDelta><LatLon units="degrees" latitude="180" longitude="180"/></LevelZeroTileDelta>
  <Sector>
    <SouthWest><LatLon units="degrees" latitude="-90" longitude="-180"/></SouthWest>
    <NorthEast><LatLon units="degrees" latitude="90" longitude="180"/></NorthEast>
  </Sector>
</ElevationModel>
