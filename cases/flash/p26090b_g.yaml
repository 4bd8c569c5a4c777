# The first bearing of Wang, Dai, Hong and Chen (2020), doi:10.11918/201901091.
title: Spherical plain bearing P26090B-G, CuBe on steel
asperity:
  radius: 40 um
  material: {conductivity: 105, density: 8300, specific_heat: 418, youngs_modulus: 128 GPa, poisson_ratio: 0.3, hardness: 4018 MPa}
flat:
  material: {conductivity: 16, density: 7800, specific_heat: 420, youngs_modulus: 195 GPa, poisson_ratio: 0.3, hardness: 4410 MPa}
friction: 0.06
load: 0.2 N
speed: {rotation: 20 rad/s, radius: 19.8 mm}
profiles: {speeds: [0.4 m/s, 1 m/s, 2 m/s, 5 m/s], loads: [0.2 N, 2 N, 10 N, 30 N]}
map: {speed: 5 m/s, load: 30 N}
