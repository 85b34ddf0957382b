title: hazardbook
author: the hazardbook contributors
copyright: "2026"
only_build_toc_files: true
# Needed as well as the line above, or Sphinx sweeps in the virtual environment.
exclude_patterns: [_build, ".*", "**/.*", tests, lib, data, benchmarks, dist]
execute:
  execute_notebooks: "off"  # papermill runs them
parse:
  myst_enable_extensions: [amsmath, colon_fence, dollarmath]
sphinx:
  recursive_update: true
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
    - hazardbook.compendium.site
  config:
    autodoc_typehints: none
    autodoc_member_order: bysource
    copybutton_prompt_text: ">>> |\\.\\.\\. "
    copybutton_prompt_is_regexp: true
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_code_prompt_show: code
    nb_code_prompt_hide: hide the code
    # These two make mathematics render inside tables and other HTML outputs.
    myst_mathjax_classes: "tex2jax_process|mathjax_process|math|output_area|text_html"
    mathjax3_config:
      tex: {inlineMath: [["$", "$"], ["\\(", "\\)"]], processEscapes: true}
    html_theme_options:
      navbar_persistent: []  # else there are two search bars
      use_fullscreen_button: false
