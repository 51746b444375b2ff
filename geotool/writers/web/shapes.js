// Unpacks the shapes of encoding.py.

// Undoes _deflated of encoding.py. The numbers have 32 bits, unless their `count` shows that they have 16.
async function inflate(text, count) {
  const characters = atob(text);
  const deflated = new Uint8Array(characters.length).map((_, at) => characters.charCodeAt(at));
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  const Numbers = bytes.length === 2 * count ? Int16Array : Int32Array;
  const numbers = new Numbers(bytes.length / Numbers.BYTES_PER_ELEMENT);
  for (let plane = 0; plane < Numbers.BYTES_PER_ELEMENT; plane++) {
    const start = plane * numbers.length;
    for (let at = 0; at < numbers.length; at++) numbers[at] |= bytes[start + at] << (8 * plane);
  }
  return numbers;
}

async function inflateNumbers({ layers, base, budgets }) {
  const all = [...layers.map((layer) => layer.shapes), ...Object.values(base ?? {}), budgets?.byPosition?.values];
  for (const packed of all.filter(Boolean)) {
    packed.numbers = await inflate(packed.deflated);
  }
}

// On a map across the antimeridian, what lies west of `seam` is drawn one turn to the east.
function besideSeam(line, seam) {
  const isWest = line.every(([, lon]) => lon <= seam);
  return isWest ? line.map(([lat, lon]) => [lat, lon + 360]) : line;
}

// Each shape is a list of rings or lines.
function unpackShapes({ numbers, shapes, parts, scale }, seam) {
  const sizes = numbers.subarray(shapes, shapes + parts).values();
  const steps = numbers.subarray(shapes + parts).values();
  let x = 0;
  let y = 0;
  const nextVertex = () => {
    x += steps.next().value;
    y += steps.next().value;
    return [y / scale, x / scale];
  };
  const nextLine = () => besideSeam(range(0, sizes.next().value).map(nextVertex), seam);
  return Array.from(numbers.subarray(0, shapes), (count) => range(0, count).map(nextLine));
}

// A place is inside if a line due east from it crosses the rings an odd number of times.
function shapeHolds(rings, { lat, lng }) {
  let inside = false;
  for (const ring of rings) {
    for (let rank = 1; rank < ring.length; rank++) {
      const [fromLat, fromLon] = ring[rank - 1];
      const [toLat, toLon] = ring[rank];
      if (fromLat > lat === toLat > lat) continue;
      const crossingLon = fromLon + ((lat - fromLat) / (toLat - fromLat)) * (toLon - fromLon);
      if (crossingLon > lng) inside = !inside;
    }
  }
  return inside;
}
