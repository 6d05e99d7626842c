//! Steps whose sizes the user has fixed.

use super::settings::Stepping;
use super::stepper::Stepper;
use super::system::Split;
use super::vectors::Var;
use super::{Run, Task, fused};
use crate::engine::Kind;
use crate::scheme::Family;
use crate::{Error, Number};

impl<T: Number> Run<T> {
    fn can_fuse(&self, task: &Task<'_, '_, T>) -> bool {
        let system = &self.machine.system;
        matches!(task.settings.stepping, Stepping::Equal(fused::MIN_STEPS..))
            && matches!(task.settings.engine.kind, Kind::Auto | Kind::Diagonal)
            && matches!(task.layout.family, Family::RungeKutta)
            && system.split == Split::Linear
            && system.facts.diagonal
            && system.facts.widest_dim <= fused::MAX_DIM
    }

    /// Returns the end of the step.
    pub(super) fn fixed_step(&mut self, task: &Task<'_, '_, T>) -> Result<f64, Error> {
        self.count_attempt(task)?;
        let (t, (first, last)) = (self.machine.t, self.span);
        let (mut end, mut h, count) = match &task.settings.stepping {
            // The same h to the last bit, so that the engines keep their tables.
            Stepping::Equal(count) => {
                let h = (last - first) / *count as f64;
                (
                    if self.mesh_index + 1 == *count {
                        last
                    } else {
                        first + (self.mesh_index + 1) as f64 * h
                    },
                    h,
                    *count,
                )
            }
            Stepping::Mesh(times) => {
                let end = times.get(self.mesh_index).copied().unwrap_or(last);
                (end, end - t, times.len() + 1)
            }
            Stepping::Adaptive => (last, last - t, 1),
        };
        let beyond = (end - self.stop) * self.direction;
        let splits = self.stop != last && (end == last || beyond > 1e-9 * h.abs());
        if self.stop != last && beyond >= -1e-9 * h.abs() {
            end = self.stop;
        }
        if splits || self.between_mesh_points {
            h = end - t;
        }
        if h == 0.0 {
            return Err(Error::invalid("steps", "there are so many that their size is zero"));
        }
        self.size = h.abs();
        let budget = task.settings.engine.tolerance() / count as f64 * self.rms * self.root_dim();
        self.was_fused = self.can_fuse(task) && !(splits || self.between_mesh_points);
        if self.was_fused && self.fused.h != Some(h) {
            self.tabulate(task, h)?;
        }
        let mut retries = 0..1;
        let norm = loop {
            let outcome = if self.was_fused {
                self.fused_step(task, h);
                self.lacks_f = true;
                Ok(())
            } else {
                self.restore_f(task);
                self.attempt(task, h, budget, false)
            };
            let outcome = outcome.and_then(|()| {
                let norm = task.ode.global.norm(self.machine.vectors.get(Var::NEXT));
                if norm.is_finite() {
                    Ok(norm)
                } else {
                    Err(Error::NonFinite { quantity: "the result of a step" })
                }
            });
            match outcome {
                Err(error) if retries.next().is_some() && self.recover(&error) => {}
                outcome => break outcome?,
            }
        };
        self.rms = norm / self.root_dim();
        self.mesh_index += usize::from(!splits);
        self.between_mesh_points = splits;
        if !self.was_fused {
            self.look_ahead(task, end);
        } else if end != self.stop {
            Stepper { machine: &mut self.machine, ode: task.ode }.evaluate(Var::G_NEXT, end, Var::NEXT);
        }
        Ok(end)
    }
}
