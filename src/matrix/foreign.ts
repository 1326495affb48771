import { type TripletInput, tripletsOfDense } from './input-forms.js';

export function tripletsOfForeign(foreign: unknown): TripletInput {
  return tripletsOfDense(foreign, {});
}
