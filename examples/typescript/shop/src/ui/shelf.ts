import { format } from "../model/money.js";
import { search } from "../services/catalog.js";

export function shelf(text: string): string[] {
  return search(text).map(({ name, price }) => `${name} for ${format(price)}`);
}
