// Puts each chart into its figure. A figure whose chart cannot be made keeps its static picture.

const { words, charts } = JSON.parse(document.getElementById("explore-data").textContent);
for (const packed of charts) {
  try {
    const chart = new Chart(document.getElementById(packed.figure), await unpacked(packed), words);
    chart.show(packed.keeps_picture);
  } catch (error) {
    console.error(error);
  }
}
document.documentElement.classList.add("explore-done");
