<?xml version="1.0" encoding="UTF-8"?>
<assembly xmlns="http://maven.apache.org/ASSEMBLY/2.2.0">
  <id>release</id>
  <formats><format>tar.gz</format></formats>
  <files>
    <file>
      <source>${project.build.directory}/auxin.jar</source>
      <outputDirectory>lib</outputDirectory>
    </file>
  </files>
  <!-- Not project.basedir: shading moves that to the folder of the reduced pom. -->
  <fileSets>
    <fileSet>
      <directory>${project.build.sourceDirectory}/../../..</directory>
      <outputDirectory>.</outputDirectory>
      <!-- The pom lets submit/auxin fetch Spark's jars where SPARK_HOME is not set. -->
      <includes>
        <include>README.md</include>
        <include>LICENSE</include>
        <include>NOTICE</include>
        <include>pom.xml</include>
        <include>conf/**</include>
        <include>docs/**</include>
        <include>examples/*.py</include>
        <include>datasets/README.md</include>
      </includes>
    </fileSet>
    <fileSet>
      <directory>${project.build.sourceDirectory}/../../..</directory>
      <outputDirectory>.</outputDirectory>
      <includes>
        <include>submit/**</include>
        <include>datasets/get</include>
      </includes>
      <fileMode>0755</fileMode>
    </fileSet>
  </fileSets>
</assembly>
