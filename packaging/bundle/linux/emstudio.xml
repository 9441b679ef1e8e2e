<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-emstudio">
    <comment>EM Studio file</comment>
    <sub-class-of type="application/zip"/>
    <icon name="emstudio"/>
    <glob pattern="*.emstudio"/>
  </mime-type>
</mime-info>
