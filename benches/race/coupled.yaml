title: Benchmark spindle with coupled physics
parameters: {speed: 12000 rpm}
mesh: {file: open_gap.msh, unit: m}
materials:
  shaft: {conductivity: 45, density: 8000, specific_heat: 450}
  rotor: {conductivity: 35, density: 7000, specific_heat: 500}
  stator: {conductivity: 30, density: 7000, specific_heat: 500}
  jacket: {conductivity: 160, density: 2500, specific_heat: 960}
  housing: {conductivity: 50, density: 7200, specific_heat: 500}
  bearing: {conductivity: 20, density: 8000, specific_heat: 450}
parts:
  shaft: shaft
  rotor: rotor
  stator: stator
  jacket: jacket
  housing: housing
  front_bearings: bearing
  rear_bearings: bearing
sources:
  rotor: {power_density: 1 MW/m^3}
  stator: {power_density: 0.7 MW/m^3}
  front_bearings:
    palmgren: &bearings
      speed: speed
      pitch_diameter: 65 mm
      viscosity: 32 mm^2/s * exp(-0.0242 * (T - 40 degC) / 1 K)
      f0: 2
      f1: 0.0005
      load: 1600 N
  rear_bearings: {palmgren: {<<: *bearings, load: 800 N}}
contacts:
  air_gap:
    between: [rotor_face, stator_face]
    conductance: {rough_gap: {speed: speed, diameter: 74 mm, gap: 0.3 mm, roughness: 3 um}}
channels:
  water: {fluid: water, flow: 8 L/min, inlet: 17 degC, path: [[0, 0, 125 mm], [0, 0, 295 mm]]}
boundaries:
  ambient:
    convection: {coefficient: 9.7, to: 20 degC}
    radiation: {emissivity: 0.6, to: 20 degC}
  coolant: {convection: {coefficient: 2500, to: water}}
  rotor_ends: {convection: {coefficient: 199.27, to: 30 degC}}
  oil_air: {convection: {coefficient: 244.79, to: 20 degC}}
  nose: {convection: {coefficient: 92.61, to: 20 degC}}
initial: 20 degC
solver: {tolerance: 1.0e-6}
