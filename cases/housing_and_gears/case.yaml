# A meshed housing round a lumped spur pair and its oil bath. The sizes and loads are an example.
title: Meshed housing with lumped gears and an oil bath
parameters: {speed: 1500 rpm, torque: 120 N m, room: 20 degC}
mesh: {file: ../../meshes/housing.msh.gz, unit: mm}
parts: {housing: grey_cast_iron}
nodes:
  pinion: {material: steel_42crmo4, volume: 160 cm^3}
  wheel: {material: steel_42crmo4, volume: 520 cm^3}
  oil: {capacity: 1.2 L * 880 kg/m^3 * 1950 J/(kg K)}
sources:
  teeth:
    gear_mesh:
      power: torque * speed
      speed: speed
      pinion_teeth: 17
      wheel_teeth: 33
      module: 4 mm
      face_width: 20 mm
      roughness: 0.5 um
      oil: iso_vg_150
      pinion: pinion
      wheel: wheel
  pinion_seats:
    palmgren:
      <<: &bearing {type: deep_groove, lubrication: oil_bath, count: 2, oil: iso_vg_150, radial_load: torque / 32 mm / 2}
      speed: speed
      pitch_diameter: 38.5 mm
      static_rating: 7.8 kN
  wheel_seats:
    palmgren: {<<: *bearing, speed: speed * 17 / 33, pitch_diameter: 53.5 mm, static_rating: 15.3 kN}
links:
  pinion_oil:
    between: [pinion, oil]
    area: 120 cm^2
    convection: {coefficient: {swept_surface: {fluid: iso_vg_150, velocity: speed * 34 mm, length: 68 mm}}}
  wheel_oil:
    between: [wheel, oil]
    area: 330 cm^2
    convection: {coefficient: {swept_surface: {fluid: iso_vg_150, velocity: speed * 34 mm, length: 132 mm}}}
  pinion_shaft: {between: [pinion, pinion_seats], conductance: 0.6 W/K}
  wheel_shaft: {between: [wheel, wheel_seats], conductance: 1 W/K}
boundaries:
  inside: {convection: {coefficient: 150 W/(m^2 K), to: oil}}
  outside:
    convection: {coefficient: {housing: {velocity: 2 m/s, length: 200 mm}}, to: room}
    radiation: {emissivity: 0.85, to: room}
  foot: {convection: {coefficient: 60 W/(m^2 K), to: room}}
initial: room
analysis: {transient: {duration: 3 h}}
limits: {oil: 60 degC}
output: {every: 30 min}
