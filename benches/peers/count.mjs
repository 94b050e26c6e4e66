// Reads archives with Etalab's parser. Prints the seconds that it took, then the parcels in each.
import {parse} from '@etalab/edigeo-parser'

const start = performance.now()
const counts = []
for (const path of process.argv.slice(2)) {
  const {layers} = await parse(path)
  counts.push(layers.PARCELLE?.length ?? 0)
}
console.log((performance.now() - start) / 1000, ...counts)
