import { addScaled, norm, scale } from '../linear/vector.js';

/** The points that are used. With more, the polynomial magnifies their errors more than it gains. */
const MOST_POINTS = 5;
/** A term of the polynomial is used only while it is under this fraction of the one before. */
const SHRINKAGE = 0.5;

/** Predicts a vector along a sweep from its last few values, by Newton's divided differences. */
export class Extrapolator {
  /** The newest first. */
  private places: number[] = [];
  private differences: Float64Array[] = [];

  add(place: number, vector: Float64Array): void {
    if (this.places.includes(place)) return;
    const older = this.differences.slice(0, MOST_POINTS - 1);
    this.differences = [vector.slice(), ...older];
    older.forEach((difference, k) => {
      addScaled(difference, -1, this.differences[k]);
      scale(difference, 1 / (this.places[k] - place));
    });
    this.places = [place, ...this.places.slice(0, MOST_POINTS - 1)];
  }

  /** Writes the prediction, which is zero before any value is added. */
  predict(place: number, target: Float64Array): void {
    target.fill(0);
    let [factor, last] = [1, Infinity];
    for (const [k, difference] of this.differences.entries()) {
      const size = Math.abs(factor) * norm(difference);
      if (!(size < SHRINKAGE * last)) return;
      addScaled(target, factor, difference);
      [factor, last] = [factor * (place - this.places[k]), size];
    }
  }
}
