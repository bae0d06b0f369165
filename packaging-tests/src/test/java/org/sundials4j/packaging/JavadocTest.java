package org.sundials4j.packaging;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.source.util.JavacTask;
import com.sun.source.util.Trees;
import java.io.IOException;
import java.io.StringWriter;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import javax.lang.model.element.Element;
import javax.lang.model.element.Modifier;
import javax.lang.model.element.PackageElement;
import javax.lang.model.element.TypeElement;
import javax.lang.model.util.Elements;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class JavadocTest {
  @Test
  void everythingExportedHasAComment(@TempDir Path classes) throws IOException {
    JavacTask task = new PublicApi(Checkout.ROOT).task(classes, new StringWriter());
    Elements elements = task.getElements();
    Trees sources = Trees.instance(task);
    List<Element> exported = new ArrayList<>();
    PublicApi.PACKAGES
        .values()
        .forEach(name -> gather(elements.getPackageElement(name), elements, exported));

    assertThat(exported)
        .map(JavadocTest::name)
        .contains("org.sundials4j.OdeProblem.Builder build()", "org.sundials4j.mpi MpiSpace");
    assertThat(exported)
        .filteredOn(
            each ->
                sources.getTree(each) != null
                    && elements.getOrigin(each) == Elements.Origin.EXPLICIT)
        // Error Prone demands this annotation on every override.
        .filteredOn(each -> each.getAnnotation(Override.class) == null)
        .filteredOn(
            each -> elements.getDocComment(each) == null || elements.getDocComment(each).isBlank())
        .map(JavadocTest::name)
        .as("members without Javadoc")
        .isEmpty();
  }

  /** Inherited members count, since a public class shows those of one that is not. */
  private static void gather(Element element, Elements elements, List<Element> exported) {
    if (exported.contains(element)) {
      return;
    }
    exported.add(element);
    List<? extends Element> members =
        element instanceof TypeElement type
            ? elements.getAllMembers(type)
            : element.getEnclosedElements();
    for (Element member : members) {
      if ((member.getModifiers().contains(Modifier.PUBLIC)
              || member.getModifiers().contains(Modifier.PROTECTED))
          && elements
              .getPackageOf(member)
              .getQualifiedName()
              .toString()
              .startsWith("org.sundials4j")) {
        gather(member, elements, exported);
      }
    }
  }

  private static String name(Element element) {
    return element instanceof PackageElement
        ? element.toString()
        : element.getEnclosingElement()
            + " "
            + (element instanceof TypeElement ? element.getSimpleName() : element);
  }
}
