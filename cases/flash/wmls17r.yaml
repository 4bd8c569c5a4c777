# The second bearing of Wang, Dai, Hong and Chen (2020), doi:10.113.5/201901091.
title: Spherical plain bearing WMLS17R, steel on steel
asperity:
  radius: 40 um
  material: {conductivity: 20, density: 7750, specific_heat: 480, youngs_modulus: 200 GPa, poisson_ratio: 0.3, hardness: 4508 MPa}
flat:
  material: {conductivity: 16, density: 7750, specific_heat: 480, youngs_modulus: 215 GPa, poisson_ratio: 0.3, hardness: 4116 MPa}
friction: 0.12
load: 0.2 N
speed: {rotation: 20 rad/s, radius: 13.5 mm}
profiles: {speeds: [0.4 m/s, 1 m/s, 2 m/s, 5 m/s], loads: [0.2 N, 2 N, 10 N, 30 N]}
map: {speed: 5 m/s, load: 30 N}
