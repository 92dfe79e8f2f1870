// Reads a chart as report/explore/packing.py wrote it.

async function inflated(text) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) {
    bytes[index] = characters.charCodeAt(index);
  }
  const stream = new Response(bytes).body.pipeThrough(new DecompressionStream("deflate"));
  return new Uint8Array(await new Response(stream).arrayBuffer());
}

async function unpackedNumbers(text, ArrayType) {
  const byPlace = await inflated(text);
  const size = ArrayType.BYTES_PER_ELEMENT;
  const count = byPlace.length / size;
  const byNumber = new Uint8Array(byPlace.length);
  for (let place = 0; place < size; place++) {
    for (let index = 0; index < count; index++) {
      byNumber[index * size + place] = byPlace[place * count + index];
    }
  }
  return new ArrayType(byNumber.buffer);
}

async function unpacked(packed) {
  const frequencies = await unpackedNumbers(packed.frequencies, Float64Array);
  const values = await unpackedNumbers(packed.values, Float32Array);
  const logs = new Float64Array(frequencies.length);
  for (let index = 0; index < logs.length; index++) {
    logs[index] = Math.log10(frequencies[index]);
  }

  const trace = (one) => ({
    name: one.name,
    look: packed.looks[one.look],
    frequencies: frequencies.subarray(...one.frequencies),
    logs: logs.subarray(...one.frequencies),
    values: values.subarray(...one.values),
    otherEdge: one.other_edge ? values.subarray(...one.other_edge) : null,
    switches: one.switches,
    details: one.details.map(([label, place]) => ({ label, values: values.subarray(...place) })),
    isOnFrame: one.is_on_frame,
    isGuide: one.is_guide,
  });
  return {
    mark: packed.mark,
    columns: packed.columns,
    band: packed.band_hz ? packed.band_hz.map(Math.log10) : null,
    panels: packed.panels.map((panel) => ({ ...panel, traces: panel.traces.map(trace) })),
    legend: packed.legend.map((row) => row.map(({ name, look }) => ({ name, look: packed.looks[look] }))),
  };
}
