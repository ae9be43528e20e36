import type { Product } from "../model/product.js";

export const CATALOG: readonly Product[] = [
  { name: "Teapot", price: 2400 },
  { name: "Cup", price: 650 },
];

export function search(text: string): Product[] {
  return CATALOG.filter(({ name }) => name.includes(text));
}
