//! Which runs are this process's, if a launcher has started several.

/// The variables of Open MPI, of MPICH and Intel MPI, and of `srun`. A batch script has a
/// `SLURM_PROCID` too, but no step.
const LAUNCHERS: [[&str; 2]; 3] = [
    ["OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"],
    ["PMI_RANK", "PMI_SIZE"],
    ["SLURM_PROCID", "SLURM_STEP_NUM_TASKS"],
];

#[derive(Clone, Copy)]
pub(super) struct Share {
    rank: usize,
    pub ranks: usize,
}

impl Share {
    pub fn from_environment() -> Self {
        let number = |name| std::env::var(name).ok()?.parse().ok();
        let given = LAUNCHERS
            .iter()
            .filter_map(|[rank, ranks]| Some(Self { rank: number(rank)?, ranks: number(ranks)? }));
        given.into_iter().find(|own| own.rank < own.ranks).unwrap_or(Self { rank: 0, ranks: 1 })
    }

    pub fn holds(self, run: usize) -> bool {
        run % self.ranks == self.rank
    }
}
