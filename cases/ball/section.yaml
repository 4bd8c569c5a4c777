# The upper half of a ball, as a section. Its temperature in °C is 100 Θ; compare with `tribotherm ball`.
title: Bearing ball quenched in oil
parameters:
  biot: 1
  fourier: 0.1
  radius: 10 mm
  diffusivity: 21 W/(m K) / (7810 kg/m^3 * 470 J/(kg K))
mesh: {file: ../../meshes/ball_section.msh.gz, unit: radius, geometry: axisymmetric}
parts: {ball: steel_100cr6}
boundaries:
  surface: {convection: {coefficient: biot * 21 W/(m K) / radius, to: 0 degC}}
initial: 100 degC
analysis: {transient: {duration: fourier * radius^2 / diffusivity, tolerance: 0.0005 K}}
probes: {centre: [0, 0, 0], halfway: [radius / 2, 0, 0], near: [0.9 * radius, 0, 0], skin: [radius, 0, 0]}
