import { against, ORIGINS } from '../measuring.js';
import { CARDS, CASES } from '../vbic-cases.js';

export default async () => {
  const row = against('ngspice 39', ORIGINS.ngspice);
  const rows = [];
  for (const [name, card] of Object.entries(CARDS))
    for (const [quantity, [errorOf, allowed]] of Object.entries(CASES))
      rows.push(
        row(`Card with ${name}: ${quantity}`, '%', 100 * (await errorOf(card)), 0, { absolute: 100 * allowed }),
      );
  return {
    title: 'VBIC',
    notes:
      "Each row is the worst difference over its biases and frequencies, at 27 °C. A part in which [ngspice 39 is at fault](devices/vbic.md#agreement-with-other-simulators) is left off that row's card, and so is `qco` under large drive, where its transient fails. The standard's own results, in the next section, cover temperature and excess phase.",
    rows,
  };
};
