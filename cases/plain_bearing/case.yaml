# The sphere, the materials, the friction and the asperities are those of ../flash/p26090b_g.yaml. The
# rings' sizes, the load and the cooling are ours. The load is spread evenly over the sphere, as in a
# bearing whose load goes round.
title: Spherical plain bearing, with bulk and flash temperatures
parameters: {load: 2 kN, speed: 20 rad/s, asperity_load: 2 N, room: 20 degC}
mesh: {file: ../../meshes/plain_bearing.msh.gz, unit: mm, geometry: axisymmetric}
materials:
  cube: {conductivity: 105, density: 8300, specific_heat: 418, youngs_modulus: 128 GPa, poisson_ratio: 0.3, hardness: 4018 MPa}
  steel: {conductivity: 16, density: 7800, specific_heat: 420, youngs_modulus: 195 GPa, poisson_ratio: 0.3, hardness: 4410 MPa}
parts: {inner_ring: cube, outer_ring: steel}
contacts:
  rubbing:
    between: [sphere, socket]
    conductance:
      rough_joint: {pressure: &pressure load / (2 * pi * 19.8 mm * 16 mm), hardness: 4018 MPa, roughness: 0.4 um, conductivity: 105, other_conductivity: 16}
    heat:
      share: 0.85 # the asperities' own partition at this speed
      sliding:
        friction: 0.06
        pressure: *pressure
        speed: speed * x
        asperity_radius: 40 um
        asperity_load: asperity_load
        body: cube
        counter_body: steel
boundaries:
  bore: {convection: {coefficient: 150 W/(m^2 K), to: room}}
  seat: {convection: {coefficient: 250 W/(m^2 K), to: room}}
