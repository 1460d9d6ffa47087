"""One for each format. They import content and scene, which never import them."""
