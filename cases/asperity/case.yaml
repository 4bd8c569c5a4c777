# The asperity of ../flash/p26090b_g.yaml on a mesh: half of each body, drawn one radius apart. The flat
# flows past the contact. Try --set 'load=2 N', and --set 'load=30 N' --set 'speed=5 m/s'.
title: Asperity on a flat, meshed
parameters:
  load: 0.2 N
  speed: 0.396 m/s
  # The contact's radius, elastic or plastic. It only scales the mesh.
  radius: max((0.75 * load * 40 um * (0.91 / 128 GPa + 0.91 / 195 GPa))^(1/3), sqrt(load / (pi * 4018 MPa)))
mesh: {file: ../../meshes/asperity.msh.gz, unit: radius}
materials:
  cube: {conductivity: 105, density: 8300, specific_heat: 418, youngs_modulus: 128 GPa, poisson_ratio: 0.3, hardness: 4018 MPa}
  steel: {conductivity: 16, density: 7800, specific_heat: 420, youngs_modulus: 195 GPa, poisson_ratio: 0.3, hardness: 4410 MPa}
parts:
  asperity: cube
  flat: {material: steel, velocity: [speed, 0, 0]}
sources:
  asperity_face:
    contact_spot:
      <<: &contact {friction: 0.06, load: load, speed: speed, radius: 40 um}
      centre: [0, 0, radius]
      body: cube
      counter_body: steel
      body_speed: 0
  flat_face:
    contact_spot: {<<: *contact, centre: [0, 0, 0], body: steel, counter_body: cube, body_speed: speed}
boundaries:
  far: {temperature: 0 degC} # so that temperatures read as rises
