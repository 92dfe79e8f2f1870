// Numbers as the report's language writes them, and the ticks of the axes.

const FREQUENCY_DIGITS = 9;
const TICK_DIGITS = 12;
const PIXELS_PER_FREQUENCY_TICK = 90;
const PIXELS_PER_VALUE_TICK = 30;

function localised(digits, words) {
  return digits.replace(".", words.decimal_sign).replace("-", "−");
}

// The sign stays, so that a margin just under zero does not read as one that holds.
function valueText(value, words) {
  return localised(value.toFixed(2), words);
}

function roundedText(value, digits, words) {
  return localised(String(Number(value.toPrecision(digits))), words);
}

function frequencyText(hertz, words, digits = FREQUENCY_DIGITS) {
  if (hertz >= 1e6) return `${roundedText(hertz / 1e6, digits, words)} MHz`;
  if (hertz >= 1e3) return `${roundedText(hertz / 1e3, digits, words)} kHz`;
  return `${roundedText(hertz, digits, words)} Hz`;
}

// Multiples of 1, 2 or 5 times a power of ten, with at most `most` steps from low to high.
function evenTicks(low, high, most) {
  const least = (high - low) / most;
  const power = 10 ** Math.floor(Math.log10(least));
  const step = power * [1, 2, 5, 10].find((factor) => factor * power >= least);
  const ticks = [];
  for (let count = Math.ceil(low / step); count * step <= high; count++) {
    ticks.push(count * step);
  }
  return ticks;
}

function valueTicks([low, high], pixels) {
  return evenTicks(low, high, Math.max(3, pixels / PIXELS_PER_VALUE_TICK));
}

// The band is in decades. Within one decade, even steps read better than those of a logarithmic scale.
function frequencyTicks([low, high], pixels) {
  const most = Math.max(3, pixels / PIXELS_PER_FREQUENCY_TICK);
  if (high - low < 1) return evenTicks(10 ** low, 10 ** high, most);
  const choices = [[1, 2, 3, 5], [1, 2, 5], [1, 3]];
  const fewest = high - low < 2 ? [1, 3] : [1]; // At least two ticks, or there would be no scale.
  const factors = choices.find((choice) => choice.length * (high - low) <= most) ?? fewest;
  const ticks = [];
  for (let decade = Math.floor(low); decade <= high; decade++) {
    ticks.push(...factors.map((factor) => factor * 10 ** decade));
  }
  return ticks.filter((hertz) => low <= Math.log10(hertz) && Math.log10(hertz) <= high);
}
