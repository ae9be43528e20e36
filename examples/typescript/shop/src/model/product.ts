import type { Cents } from "./money.js";

export interface Product {
  readonly name: string;
  readonly price: Cents;
}
