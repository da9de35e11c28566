/** The task queue of `leeway serve` and `leeway worker`. */
export const TASK_QUEUE = "leeway";
