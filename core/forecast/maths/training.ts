import type { Random } from "../../random.ts";
import type { Learner, LearnerState, TensorFlow } from "./learner.ts";

/** All that training needs to go on as if it had never stopped. */
export interface TrainingCheckpoint {
  step: number;
  randomState: number;
  learners: LearnerState[];
}

export interface TrainingHooks {
  resume?: TrainingCheckpoint;
  /** Called at even intervals, with the share of training done. To cancel, throw. */
  onCheckpoint?(checkpoint: TrainingCheckpoint, shareDone: number): void | Promise<void>;
}

/** A training job whose whole state is in its learners and its generator. */
export interface Training {
  learners: Learner[];
  random: Random;
  steps: number;
  step(index: number): void;
}

const CHECKPOINTS = 10;

export async function runTraining({ tf }: TensorFlow, training: Training, hooks: TrainingHooks): Promise<void> {
  const { learners, random, steps } = training;
  if (hooks.resume) {
    random.state = hooks.resume.randomState;
    for (const [place, state] of hooks.resume.learners.entries()) learners[place].restore(state);
  }
  const interval = Math.ceil(steps / CHECKPOINTS);
  for (let step = hooks.resume?.step ?? 0; step < steps; ) {
    tf.tidy(() => training.step(step));
    if (++step % interval !== 0 || step === steps || !hooks.onCheckpoint) continue;
    const checkpoint = { step, randomState: random.state, learners: learners.map((learner) => learner.save()) };
    await hooks.onCheckpoint(checkpoint, step / steps);
  }
}
