//! The command line with one more loss model: `cargo run --example own_model -- models lip_seal`.

use tribotherm::{Inputs, Key, Plugin, Registry, Role};

fn lip_seal(inputs: &Inputs) -> Result<f64, String> {
    let (speed, diameter) = (inputs.get("speed").abs(), inputs.get("diameter"));
    inputs.note_within("velocity_m_s", 0.5 * speed * diameter, 0.0..=15.0);
    let force = inputs.get("line_load") * std::f64::consts::PI * diameter;
    let torque = inputs.note("torque_Nm", inputs.get("friction") * force * 0.5 * diameter);
    Ok(torque * speed)
}

fn main() -> std::process::ExitCode {
    let seal = Plugin::new("lip_seal", Role::Loss, "A radial lip seal that rubs on its shaft.", lip_seal)
        .key(Key::signed("speed", "rad/s", "the shaft's speed ω"))
        .key(Key::positive("diameter", "m", "the shaft's diameter d"))
        .key(Key::positive("line_load", "N/m", "the lip's force per length p").default("130 N/m"))
        .key(Key::not_negative("friction", "", "μ; it may depend on T"))
        .formula("H = μ p π d² ω / 2")
        .range("Sliding at up to 15 m/s.");
    tribotherm::command_line(Registry::default().with(seal))
}
