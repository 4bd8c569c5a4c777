title: Spiral bevel gearbox that loses its oil
parameters:
  power: 90 kW
  input_speed: 6000 rpm
  output_speed: input_speed * 17 / 51
  mesh_loss: 0.7 %
  # What sweeps over teeth and bearings, and the share of the teeth that it wets.
  medium: mil_prf_23699
  wetted: 0.15
  # The tooth force at the mean diameters of 68 and 204 mm, and its parts for 20° and a 35° spiral.
  tangential: power / input_speed / 34 mm
  pinion_axial: 0.805 * tangential
  pinion_radial: 0.2 * tangential
  pitch_velocity: input_speed * 34 mm
  force_in: sqrt(tangential^2 + pinion_radial^2)
  force_out: sqrt(tangential^2 + pinion_axial^2)
  preload: 1.5 kN
  dry_friction: 0.004

materials:
  gear_steel:
    density: 7850 kg/m^3
    specific_heat: 641 J/(kg K)
    conductivity: &gear_steel {fit: 37.836 + 2.3e-2 * T - 3.36e-5 * T^2, unit: W/(m K), with: {T: degC}}
  ring_steel: {density: 7810 kg/m^3, specific_heat: 670 J/(kg K), conductivity: *gear_steel}
  steel:
    density: 7830 kg/m^3
    specific_heat: 550 J/(kg K)
    conductivity: {fit: 43.8 - 2.55e-2 * T - 2.5e-5 * T^2, unit: W/(m K), with: {T: degC}}
  aluminium: {density: 2680 kg/m^3, specific_heat: 963 J/(kg K), conductivity: 150 W/(m K)}

nodes:
  # The paper's 25 nodes, in its order.
  pinion_teeth: {material: gear_steel, volume: 45 cm^3}
  pinion_body: {material: gear_steel, volume: 130 cm^3}
  i1_inner: {material: ring_steel, volume: 38 cm^3}
  i1_outer: {material: ring_steel, volume: 22 cm^3}
  input_shaft: {material: gear_steel, volume: 85 cm^3}
  i1_seat: {material: aluminium, volume: 150 cm^3}
  i2_seat: {material: aluminium, volume: 130 cm^3}
  i2_inner: {material: ring_steel, volume: 28 cm^3}
  i2_outer: {material: ring_steel, volume: 17 cm^3}
  input_end: {material: gear_steel, volume: 70 cm^3}
  input_casing: {material: aluminium, volume: 450 cm^3}
  main_casing: {material: aluminium, volume: 1800 cm^3}
  wheel_body: {material: gear_steel, volume: 520 cm^3}
  wheel_teeth: {material: gear_steel, volume: 135 cm^3}
  output_shaft: {material: steel, volume: 300 cm^3}
  mount: {temperature: 70 degC + 0.05 K/s * t}
  o1_inner: {material: ring_steel, volume: 68 cm^3}
  o1_outer: {material: ring_steel, volume: 40 cm^3}
  output_middle: {material: steel, volume: 220 cm^3}
  o1_seat: {material: aluminium, volume: 260 cm^3}
  o2_inner: {material: ring_steel, volume: 55 cm^3}
  o2_outer: {material: ring_steel, volume: 33 cm^3}
  output_end: {material: steel, volume: 240 cm^3}
  o2_seat: {material: aluminium, volume: 230 cm^3}
  output_flange: {material: steel, volume: 200 cm^3}
  # The surroundings. `inside` is the oil while it lasts, and then the air in the casing.
  inside: {temperature: 70 degC + 0.02 K/s * t}
  outside: {temperature: 25 degC}

sources:
  teeth:
    gear_mesh: {power: power, share: mesh_loss, pinion: pinion_teeth, wheel: wheel_teeth}
  i1_oiled:
    stage: running
    palmgren:
      <<: &i1 {speed: input_speed, contact_angle: 15 deg, radial_load: 1.5 * force_in, axial_load: preload + pinion_axial, inner_ring: i1_inner, outer_ring: i1_outer}
      type: tapered_roller
      lubrication: oil_air
      oil: mil_prf_23699
      pitch_diameter: 65 mm
  i1_dry: {stage: oil_off, dry_tapered_roller: {<<: *i1, bore: 45 mm, friction: dry_friction}}
  i2_oiled:
    stage: running
    palmgren:
      <<: &i2 {speed: input_speed, contact_angle: 15 deg, radial_load: 0.5 * force_in, axial_load: preload, inner_ring: i2_inner, outer_ring: i2_outer}
      type: tapered_roller
      lubrication: oil_air
      oil: mil_prf_23699
      pitch_diameter: 60 mm
  i2_dry: {stage: oil_off, dry_tapered_roller: {<<: *i2, bore: 40 mm, friction: dry_friction}}
  o1_oiled:
    stage: running
    palmgren:
      <<: &o1 {speed: output_speed, contact_angle: 15 deg, radial_load: 0.65 * force_out, axial_load: preload + pinion_radial, inner_ring: o1_inner, outer_ring: o1_outer}
      type: tapered_roller
      lubrication: oil_air
      oil: mil_prf_23699
      pitch_diameter: 85 mm
  o1_dry: {stage: oil_off, dry_tapered_roller: {<<: *o1, bore: 60 mm, friction: dry_friction}}
  o2_oiled:
    stage: running
    palmgren:
      <<: &o2 {speed: output_speed, contact_angle: 15 deg, radial_load: 0.35 * force_out, axial_load: preload, inner_ring: o2_inner, outer_ring: o2_outer}
      type: tapered_roller
      lubrication: oil_air
      oil: mil_prf_23699
      pitch_diameter: 78 mm
  o2_dry: {stage: oil_off, dry_tapered_roller: {<<: *o2, bore: 55 mm, friction: dry_friction}}

links:
  # Along the shafts and through the gears and the casing.
  pinion_teeth_to_pinion_body: {between: [pinion_teeth, pinion_body], area: 5500 mm^2, conduction: {material: gear_steel, length: 14 mm}}
  pinion_body_to_input_shaft: {between: [pinion_body, input_shaft], area: 1100 mm^2, conduction: {material: gear_steel, length: 45 mm}}
  input_shaft_to_input_end: {between: [input_shaft, input_end], area: 900 mm^2, conduction: {material: gear_steel, length: 60 mm}}
  wheel_teeth_to_wheel_body: {between: [wheel_teeth, wheel_body], area: 9000 mm^2, conduction: {material: gear_steel, length: 35 mm}}
  wheel_body_to_output_shaft: {between: [wheel_body, output_shaft], area: 5000 mm^2, conduction: {material: steel, length: 40 mm}}
  output_shaft_to_output_middle: {between: [output_shaft, output_middle], area: 1600 mm^2, conduction: {material: steel, length: 55 mm}}
  output_shaft_to_output_end: {between: [output_shaft, output_end], area: 1400 mm^2, conduction: {material: steel, length: 100 mm}}
  output_end_to_output_flange: {between: [output_end, output_flange], area: 1400 mm^2, conduction: {material: steel, length: 60 mm}}
  i1_seat_to_input_casing: {between: [i1_seat, input_casing], area: 2000 mm^2, conduction: {material: aluminium, length: 35 mm}}
  i2_seat_to_input_casing: {between: [i2_seat, input_casing], area: 2000 mm^2, conduction: {material: aluminium, length: 35 mm}}
  input_casing_to_main_casing: {between: [input_casing, main_casing], area: 2400 mm^2, conduction: {material: aluminium, length: 110 mm}}
  o1_seat_to_main_casing: {between: [o1_seat, main_casing], area: 2600 mm^2, conduction: {material: aluminium, length: 80 mm}}
  o2_seat_to_main_casing: {between: [o2_seat, main_casing], area: 2400 mm^2, conduction: {material: aluminium, length: 80 mm}}
  feet: {between: [main_casing, mount], conductance: 3 W/K}
  # The rings' fits, with 5000 W/(m² K), and the rollers between the rings.
  i1_bore: {between: [i1_inner, input_shaft], area: pi * 45 mm * 21 mm, convection: {coefficient: 5000}}
  i1_fit: {between: [i1_outer, i1_seat], area: pi * 85 mm * 17 mm, convection: {coefficient: 5000}}
  i1_rollers: {between: [i1_inner, i1_outer], conductance: 1.5 W/K}
  i2_bore: {between: [i2_inner, input_end], area: pi * 40 mm * 20 mm, convection: {coefficient: 5000}}
  i2_fit: {between: [i2_outer, i2_seat], area: pi * 80 mm * 16 mm, convection: {coefficient: 5000}}
  i2_rollers: {between: [i2_inner, i2_outer], conductance: 1.5 W/K}
  o1_bore: {between: [o1_inner, output_middle], area: pi * 60 mm * 24 mm, convection: {coefficient: 5000}}
  o1_fit: {between: [o1_outer, o1_seat], area: pi * 110 mm * 20 mm, convection: {coefficient: 5000}}
  o1_rollers: {between: [o1_inner, o1_outer], conductance: 1.5 W/K}
  o2_bore: {between: [o2_inner, output_end], area: pi * 55 mm * 23 mm, convection: {coefficient: 5000}}
  o2_fit: {between: [o2_outer, o2_seat], area: pi * 101 mm * 19 mm, convection: {coefficient: 5000}}
  o2_rollers: {between: [o2_inner, o2_outer], conductance: 1.5 W/K}
  # Teeth and bearings, in oil and then in air. A bearing's cage turns at 0.45 of the shaft's speed.
  pinion_film:
    between: [pinion_teeth, inside]
    area: 150 cm^2
    convection: {coefficient: {swept_surface: {fluid: medium, velocity: pitch_velocity, length: 9 mm, factor: wetted}}}
    radiation: {emissivity: 0.3}
  wheel_film:
    between: [wheel_teeth, inside]
    area: 450 cm^2
    convection: {coefficient: {swept_surface: {fluid: medium, velocity: pitch_velocity, length: 9 mm, factor: wetted}}}
    radiation: {emissivity: 0.3}
  i1_inner_film:
    between: [i1_inner, inside]
    <<: &i1_film
      area: pi * 65 mm * 21 mm * 2
      convection: {coefficient: {swept_surface: {fluid: medium, velocity: 0.45 * input_speed * 65 mm / 2, length: 65 mm}}}
  i1_outer_film: {between: [i1_outer, inside], <<: *i1_film}
  i2_inner_film:
    between: [i2_inner, inside]
    <<: &i2_film
      area: pi * 60 mm * 20 mm * 2
      convection: {coefficient: {swept_surface: {fluid: medium, velocity: 0.45 * input_speed * 60 mm / 2, length: 60 mm}}}
  i2_outer_film: {between: [i2_outer, inside], <<: *i2_film}
  o1_inner_film:
    between: [o1_inner, inside]
    <<: &o1_film
      area: pi * 85 mm * 24 mm * 2
      convection: {coefficient: {swept_surface: {fluid: medium, velocity: 0.45 * output_speed * 85 mm / 2, length: 85 mm}}}
  o1_outer_film: {between: [o1_outer, inside], <<: *o1_film}
  o2_inner_film:
    between: [o2_inner, inside]
    <<: &o2_film
      area: pi * 78 mm * 23 mm * 2
      convection: {coefficient: {swept_surface: {fluid: medium, velocity: 0.45 * output_speed * 78 mm / 2, length: 78 mm}}}
  o2_outer_film: {between: [o2_outer, inside], <<: *o2_film}
  # All other surfaces, by the housing rule.
  wheel_web:
    between: [wheel_body, inside]
    area: 450 cm^2
    convection: {coefficient: {housing: {velocity: output_speed * 60 mm / 2, length: 120 mm}}}
  input_stub:
    between: [input_end, outside]
    area: 60 cm^2
    convection: {coefficient: {housing: {velocity: input_speed * 20 mm, length: 40 mm}}}
  flange:
    between: [output_flange, outside]
    area: 200 cm^2
    convection: {coefficient: {housing: {velocity: output_speed * 25 mm, length: 100 mm}}}
  casing_inside:
    between: [main_casing, inside]
    area: 2200 cm^2
    convection: {coefficient: {housing: {velocity: 3 m/s, length: 260 mm}}}
  neck_skin:
    between: [input_casing, outside]
    area: 550 cm^2
    convection: {coefficient: {housing: {velocity: 4 m/s, length: 120 mm}}}
    radiation: {emissivity: 0.85}
  casing_skin:
    between: [main_casing, outside]
    area: 2800 cm^2
    convection: {coefficient: {housing: {velocity: 2.5 m/s, length: 280 mm}}}
    radiation: {emissivity: 0.85}

analysis:
  - {name: running, steady: {}}
  - {name: oil_off, transient: {duration: 220 s}, set: {mesh_loss: 2.5 %, medium: air, wetted: 1}}

limits:
  pinion_teeth: 200 degC
  wheel_teeth: 200 degC
  bearing_i1: {at: [i1_inner, i1_outer], temperature: 150 degC}
  bearing_i2: {at: [i2_inner, i2_outer], temperature: 150 degC}
  bearing_o1: {at: [o1_inner, o1_outer], temperature: 150 degC}
  bearing_o2: {at: [o2_inner, o2_outer], temperature: 150 degC}
