//! The end faces of a rotor.

use crate::physics::{Inputs, Key, Plugin, Role};

pub(in crate::physics) fn plugin() -> Plugin {
    Plugin::new(
        "rotor_end",
        Role::Coefficient,
        "The end face of a motor's rotor, in the air of the end space.",
        coefficient,
    )
    .key(Key::signed("speed", "rad/s", "ω"))
    .key(Key::positive("diameter", "m", "the rotor's diameter d"))
    .formula("h = 28 (1 + sqrt(0.45 v)),   v = ω d / 2 in m/s")
    .source("Lei, Zhao, Jia and Gong (2021).")
}

fn coefficient(inputs: &Inputs) -> Result<f64, String> {
    let rim_speed = inputs.note("velocity_m_s", 0.5 * inputs.get("speed").abs() * inputs.get("diameter"));
    Ok(28.0 * (1.0 + (0.45 * rim_speed).sqrt()))
}

#[cfg(test)]
mod tests {
    #[test]
    fn matches_the_paper() {
        crate::physics::trial::trial(super::plugin(), "speed: 20000 rpm; diameter: 79.4 mm").gives(199.273);
    }
}
