using HierCache.Caching.Cooperation;
using HierCache.Caching.Topology;
using HierCache.Scenarios;
using k8s;
using k8s.Models;

namespace HierCache.Tests.Silo;

[Trait("Category", "Slow")]
public sealed class DiskManifestTests
{
    private const long MiB = 1 << 20;

    private static readonly Lazy<Task<List<object>>> Rendered = new(() => Manifests.RenderAsync(Manifests.DiskFolder));

    [Fact]
    public async Task Only_the_edges_and_their_scenario_differ_from_the_plain_manifests()
    {
        var plain = await Manifests.RenderAsync(Manifests.Folder);
        var manifests = await Rendered.Value;

        var changed = manifests.ExceptBy(plain.Select(KubernetesYaml.Serialize), KubernetesYaml.Serialize);
        var names = changed.Cast<IKubernetesObject<V1ObjectMeta>>().Select(NameOf);

        Assert.Equal(plain.Count + 1, manifests.Count);
        Assert.Equal(
            [
                "hiercache/ConfigMap/hiercache-edge",
                "hiercache/Service/hiercache-edge-pods",
                "hiercache/StatefulSet/hiercache-edge",
            ],
            names.Order()
        );

        static string NameOf(IKubernetesObject<V1ObjectMeta> manifest) =>
            $"{manifest.Namespace()}/{manifest.Kind}/{manifest.Name()}";
    }

    [Fact]
    public async Task The_edges_have_a_headless_service_the_shared_settings_and_the_tagged_image()
    {
        var manifests = await Rendered.Value;
        var edge = manifests.StatefulEdge().Spec;
        var service = manifests.OfType<V1Service>().Single(service => service.Name() == edge.ServiceName);
        var replaying = manifests.OfType<V1Deployment>().Single().Spec.Template;

        Assert.Equal("None", service.Spec.ClusterIP);
        Assert.Equal(["scenario.yaml", "settings.yaml"], manifests.OfType<V1ConfigMap>().Single().Data.Keys);
        Assert.Equal(replaying.Spec.Containers[0].Image, edge.Template.Spec.Containers[0].Image);
    }

    [Fact]
    public async Task The_data_folder_is_inside_a_volume_that_the_silo_can_write()
    {
        var edge = (await Rendered.Value).StatefulEdge().Spec;
        var user = edge.Template.Spec.SecurityContext;
        var container = edge.Template.Spec.Containers[0];
        var mount = container.VolumeMounts.Single(mount => mount.Name == edge.VolumeClaimTemplates.Single().Name());

        Assert.Contains($"--data-dir={mount.MountPath}/data", container.Args);
        Assert.NotEqual(true, mount.ReadOnlyProperty);
        Assert.Equal((user.RunAsGroup, "OnRootMismatch"), (user.FsGroup, user.FsGroupChangePolicy));
    }

    [Fact]
    public async Task The_disks_act_as_one_and_the_last_pod_has_room_for_every_cache()
    {
        const double ObjectSize = 10_000;
        const double MemoryPerObjectOnDisk = 100;
        var manifests = await Rendered.Value;
        var edge = manifests.StatefulEdge().Spec;
        var text = ScenarioText.Parse(manifests.OfType<V1ConfigMap>().Single().Data["scenario.yaml"]);
        var caches = Scenario.Read(text, isServed: true).Tree.Caches.Select(cache => cache.Settings);
        var byMedium = caches.ToLookup(cache => cache.Storage);
        var disk = byMedium[Medium.Disk].Sum(cache => (double)cache.Capacity.Amount);
        var memory = byMedium[Medium.Memory].Sum(cache => (double)cache.Capacity.Amount);

        var volume = edge.VolumeClaimTemplates.Single().Spec.Resources.Requests["storage"].ToInt64();
        var limit = edge.Template.Spec.Containers[0].Resources.Limits["memory"].ToInt64();

        Assert.Equal(edge.Replicas, byMedium[Medium.Disk].Count(cache => cache.Cooperation.Lookup == Lookup.Hash));
        Assert.InRange(volume / disk, 1.1, 1.5);
        Assert.True(limit >= (200 * MiB) + (1.25 * memory) + (disk / ObjectSize * MemoryPerObjectOnDisk));
    }
}
