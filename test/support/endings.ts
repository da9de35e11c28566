const endings: (() => unknown)[] = [];

/** Puts off `end` until the test file ends. What began last ends first. */
export function atFileEnd(end: () => unknown): void {
  endings.push(end);
}

export async function endAll(): Promise<void> {
  for (const end of endings.splice(0).reverse()) await end();
}
