// Starts the parts, and opens the worst section.

startAlongLine();
startSectionView();
startTable();
byId("viewer").hidden = byId("all").hidden = !sections.length;
byId("previous").onclick = () => select(current - 1);
byId("next").onclick = () => select(current + 1);
document.addEventListener("keydown", (event) => {
  const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
  if (!step || event.altKey || event.ctrlKey || event.metaKey || event.target.type === "search") return;
  event.preventDefault();
  select(current + step);
});
select(sections.findIndex((section) => section.rank === 0));
